/**
 * The server's time, on a device whose clock may be wrong, and may be set at any moment.
 *
 * A steady clock shows when the device's clock jumps. It stands still while a phone sleeps, so a
 * jump forward may be a sleep or a correction, and only the server's next answer tells which.
 */

import type { Shelf } from "./storage.js";

// The Date header counts whole seconds and arrives late, so a small difference means nothing.
export const CLOCK_TOLERANCE_MS = 10_000;
// A jump this close to the clock's known error is taken for its correction.
const MATCH_MS = 3000;
const LARGEST_OFFSET_MS = 200 * 365 * 24 * 3600_000;
// A full outbox, with a jump before each write.
const MAX_UNCONFIRMED = 20_000;

/** `time` changes if the server's next answer shows that it was wrong. */
export interface Reading {
  time: number;
}

export class Clock {
  /** The device's clock has jumped since the server last told the time. */
  isInDoubt = false;
  private lead = leadOverSteadyClock();
  private unconfirmed: (Reading | { jump: number })[] = [];

  private constructor(
    private readonly shelf: Shelf,
    private offset: number,
  ) {}

  static async open(shelf: Shelf): Promise<Clock> {
    return new Clock(shelf, (await shelf.get("clock", isOffset)) ?? 0);
  }

  now(): number {
    this.noticeJump();
    return Date.now() + this.offset;
  }

  read(): Reading {
    const reading = { time: this.now() };
    this.note(reading);
    return reading;
  }

  /** Call it as a request leaves, and what it returns with the answer's Date header. */
  ask(): (header: string | null) => Promise<void> {
    this.noticeJump();
    const { lead } = this;
    const sentAt = Date.now();
    return async (header) => {
      this.noticeJump();
      const date = Date.parse(header ?? "");
      if (this.lead !== lead || Number.isNaN(date)) return;
      // It was answered at some point since `sentAt`: hours ago, if the app was suspended meanwhile.
      await this.confirm(Math.min(Math.max(this.offset, date - Date.now()), date - sentAt));
    };
  }

  private async confirm(offset: number): Promise<void> {
    const error = offset - this.offset;
    const newestFirst = this.unconfirmed.reverse();
    this.unconfirmed = [];
    this.isInDoubt = false;
    if (Math.abs(error) <= CLOCK_TOLERANCE_MS) return;
    for (const entry of newestFirst) {
      if ("time" in entry) entry.time += error;
      // The clock may have been set in this jump, and then the readings before it were right.
      else if (entry.jump + error > -CLOCK_TOLERANCE_MS) break;
    }
    await this.keep(offset);
  }

  private noticeJump(): void {
    const jump = leadOverSteadyClock() - this.lead;
    if (Math.abs(jump) <= CLOCK_TOLERANCE_MS) return;
    this.lead += jump;
    this.isInDoubt = true;
    this.note({ jump });
    if (jump < 0 || Math.abs(jump - this.offset) < MATCH_MS) void this.keep(this.offset - jump);
  }

  private note(entry: Reading | { jump: number }): void {
    if (this.unconfirmed.push(entry) > MAX_UNCONFIRMED) this.unconfirmed.shift();
  }

  /** Stored for the times of a workout that begins offline. */
  private async keep(offset: number): Promise<void> {
    this.offset = Math.round(offset);
    await this.shelf.trySet("clock", this.offset);
  }
}

function leadOverSteadyClock(): number {
  return globalThis.performance ? Date.now() - performance.now() : 0;
}

function isOffset(value: unknown): value is number {
  return typeof value === "number" && Math.abs(value) < LARGEST_OFFSET_MS;
}
