/** What a write needs in order to mean the same when it is sent hours later. */

import { CLOCK_TOLERANCE_MS, type Clock, type Reading } from "./clock.js";
import type { Write } from "./slots.js";
import type { Fields, Payload, WriteName } from "./types.js";
import { Alarm } from "./waiting.js";

const STAMPS = {
  "workout:start": { id: "workoutId", time: "startedAt" },
  "workout:log": { id: "setId", time: "completedAt" },
  "workout:rest": { time: "startedAt" },
  "workout:finish": { time: "finishedAt" },
  "workout:save": { id: "workoutId", time: "finishedAt" },
  "exercise:create": { id: "exerciseId" },
  "meal:create": { id: "mealId", time: "eatenAt" },
  "aerobics:create": { id: "aerobicsId", time: "performedAt" },
  "measurement:save": { id: "measurementId", time: "measuredAt" },
  "group:create": { id: "groupId" },
  "meetup:create": { id: "meetupId" },
  // Neither this nor party:join gets a workoutId. Sets queued behind a refused one would have no
  // workout, and a member who joins again with a new id would be refused.
  "party:start": { id: "partyId" },
  "party:rest": { time: "startedAt" },
} as const satisfies {
  [Name in WriteName]?: { id?: keyof Payload<Name>; time?: keyof Payload<Name> };
};
// Sent later, it would say that the user is where they no longer are.
const CHECK_IN_LIFE_MS = 60_000;
// The server's default for closing a workout that has gone quiet.
const FORGOTTEN_AFTER_MS = 4 * 3600_000;
// Writes wait this long for the server to tell the time.
const CLOCK_PATIENCE_MS = 5000;

type IdField<Name> = Name extends keyof typeof STAMPS
  ? (typeof STAMPS)[Name] extends { id: infer Field extends string }
    ? Field
    : never
  : never;

export type Stamped<Name extends WriteName> = Payload<Name> &
  Record<IdField<Name> | "clientId", string>;

export class Stamper {
  private trainedAt = 0;
  /** The times given to writes that have never been sent. */
  private readonly unsent = new WeakMap<Write["payload"], { field: string; reading: Reading }>();

  constructor(
    private readonly newId: () => string,
    private readonly clock: Clock,
    private readonly askServer: () => Promise<unknown>,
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

  /** Call it before writes leave. If the device's clock has jumped, it asks for the time. */
  async checkClock(writes: Write[]): Promise<void> {
    if (!this.clock.isInDoubt || !writes.some(({ payload }) => this.unsent.has(payload))) return;
    const patience = new Alarm();
    const ring = () => patience.ring();
    this.askServer().then(ring, ring);
    await patience.sleep(CLOCK_PATIENCE_MS);
  }

  /** The payload with a better time, if there is one. Only its first sending may ask for it. */
  corrected({ payload }: Write): Write["payload"] | undefined {
    const stamp = this.unsent.get(payload);
    if (!stamp) return undefined;
    this.unsent.delete(payload);
    const time = new Date(stamp.reading.time).toISOString();
    return time === payload[stamp.field] ? undefined : { ...payload, [stamp.field]: time };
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
      (name === "workout:save" && fields.startedAt != null) ||
      (name === "measurement:save" && fields.measurementId != null);
    if (time && !serverKnowsBetter && payload[time] == null) {
      const reading = this.clock.read();
      payload[time] = new Date(reading.time).toISOString();
      this.unsent.set(payload, { field: time, reading });
    }
    return payload;
  }
}

/** With more than its whole life left, the clock was set back, and its age is unknown. */
export function isTooLate({ expiresAt }: Write): boolean {
  if (!expiresAt) return false;
  const left = expiresAt - Date.now();
  return left < 0 || left > CHECK_IN_LIFE_MS + CLOCK_TOLERANCE_MS;
}
