/** What a write needs in order to mean the same when it is sent hours later. */

import type { Write } from "./outbox.js";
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
// Sent later, it would say that the user is where they no longer are.
const CHECK_IN_LIFE_MS = 60_000;
// The server's default for closing a workout that has gone quiet.
const FORGOTTEN_AFTER_MS = 4 * 3600_000;

type IdField<Name> = Name extends keyof typeof STAMPS
  ? (typeof STAMPS)[Name] extends { id: infer Field extends string }
    ? Field
    : never
  : never;

export type Stamped<Name extends WriteName> = Payload<Name> &
  Record<IdField<Name> | "clientId", string>;

export class Stamper {
  private trainedAt = 0;

  constructor(
    private readonly newId: () => string,
    private readonly serverNow: () => number,
  ) {}

  /** `isPrompt` says that the write is likely to leave at once. */
  stamp(name: WriteName, fields: Fields, isPrompt: boolean): Write {
    const { clientId } = fields;
    // Its maker may repeat it, and a repeat with other stamps would be a conflict.
    const payload =
      typeof clientId === "string" ? { ...fields, clientId } : this.filled(name, fields, isPrompt);
    if (name === "workout:start" || name === "workout:log") this.trainedAt = Date.now();
    const life = name === "gym:checkIn" && { expiresAt: Date.now() + CHECK_IN_LIFE_MS };
    return { name, payload, ...life };
  }

  private filled(name: WriteName, fields: Fields, isPrompt: boolean): Write["payload"] {
    const { id, time } = (STAMPS as Record<string, { id?: string; time?: string }>)[name] ?? {};
    const payload: Write["payload"] = { ...fields, clientId: this.newId() };
    if (id) payload[id] ??= this.newId();
    // The server ends a forgotten workout at its last set. Any other needs its time from here,
    // since a dead connection looks alive for a while.
    const mayBeForgotten = Date.now() - this.trainedAt > FORGOTTEN_AFTER_MS;
    const serverKnowsBetter =
      (name === "workout:finish" && isPrompt && mayBeForgotten) ||
      (name === "workout:save" && fields.startedAt != null);
    if (time && !serverKnowsBetter) payload[time] ??= new Date(this.serverNow()).toISOString();
    return payload;
  }
}
