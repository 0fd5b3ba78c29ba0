/** What a write needs in order to mean the same when it is sent hours later. */

import type { Fields, Payload, WriteName } from "./types.js";

const STAMPS = {
  "workout:start": { id: "workoutId", time: "startedAt" },
  "workout:log": { id: "setId", time: "completedAt" },
  "workout:rest": { time: "startedAt" },
  "workout:finish": { time: "finishedAt" },
  "workout:save": { id: "workoutId", time: "finishedAt" },
  "exercise:create": { id: "exerciseId" },
  "meal:create": { id: "mealId", time: "eatenAt" },
  "aerobics:create": { id: "aerobicsId", time: "performedAt" },
} as const satisfies {
  [Name in WriteName]?: { id?: keyof Payload<Name>; time?: keyof Payload<Name> };
};

type IdField<Name> = Name extends keyof typeof STAMPS
  ? (typeof STAMPS)[Name] extends { id: infer Field extends string }
    ? Field
    : never
  : never;

export type Stamped<Name extends WriteName> = Payload<Name> &
  Record<IdField<Name> | "clientId", string>;

export interface Moment {
  newId(): string;
  now: number;
  /** Whether the write is likely to leave at once. */
  isPrompt: boolean;
}

export function stamp(name: WriteName, payload: Fields, moment: Moment) {
  // Its maker may repeat it, and a repeat with other stamps would be a conflict.
  if (typeof payload.clientId === "string") return { ...payload, clientId: payload.clientId };
  const { id, time } = (STAMPS as Record<string, { id?: string; time?: string }>)[name] ?? {};
  const stamped: Fields & { clientId: string } = { ...payload, clientId: moment.newId() };
  if (id) stamped[id] ??= moment.newId();
  const serverKnowsBetter =
    // It ends a workout that was forgotten overnight at its last set.
    (name === "workout:finish" && moment.isPrompt) ||
    (name === "workout:save" && payload.startedAt != null);
  if (time && !serverKnowsBetter) stamped[time] ??= new Date(moment.now).toISOString();
  return stamped;
}
