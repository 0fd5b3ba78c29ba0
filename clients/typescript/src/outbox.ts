/** One account's writes, stored before they are sent and removed only once they are answered. */

import { isRefusal, type Refusal, refusal, SpotterError } from "./errors.js";
import type { Answer, Link } from "./link.js";
import { listOf } from "./shapes.js";
import { isWrite, MAX_PENDING, Slots, type Write } from "./slots.js";
import { isTooLate, type Stamper } from "./stamps.js";
import type { Shelf } from "./storage.js";
import type { WriteName } from "./types.js";
import { backoff, type Deferred, deferred } from "./waiting.js";

const MAX_REFUSED = 1000;
// Some allowances last a day. A write that would hold up all the others for longer is refused.
const LONGEST_WAIT_MS = 60_000;
// The server keeps order through `unavailable`, but not through `rate_limited`. Sets are never
// rate limited and come in numbers, so they alone go without waiting for each other's answers.
const PIPELINED: WriteName = "workout:log";
const PIPELINE_DEPTH = 50;
const TOO_LATE: Answer = {
  ok: false,
  error: { code: "expired", message: "This could not be sent in time.", retryable: false },
};

export interface RefusedWrite extends Write {
  error: Refusal;
}

export interface OutboxListener {
  changed(): void;
  refused(write: RefusedWrite): void;
  failed(error: unknown): void;
}

interface Waiter extends Deferred<unknown> {
  /** Whether the caller takes a refusal, so that it need not be kept. */
  isAwaited: boolean;
}

export class Outbox {
  refused: RefusedWrite[] = [];
  /** Whether storage has all of `refused`. */
  private isRefusedStored = true;
  private readonly slots: Slots;
  private link: Link | undefined;
  private sendingOn: Link | undefined;
  private isClosed = false;
  private readonly waiters = new Map<Write, Waiter>();

  constructor(
    private readonly shelf: Shelf,
    private readonly stamper: Stamper,
    private readonly listener: OutboxListener,
  ) {
    this.slots = new Slots(shelf);
  }

  get pending(): Write[] {
    return this.slots.writes;
  }

  get size(): number {
    return this.slots.size;
  }

  load(): Promise<void> {
    return this.shelf.turns.take(async () => {
      await this.slots.load();
      this.refused = await this.latestRefused();
    });
  }

  /** Resolves once the write is stored. */
  add(write: Write, isAwaited: boolean): Promise<{ result: Promise<unknown> }> {
    return this.shelf.turns.take(async () => {
      if (this.isClosed) throw refusal("unauthenticated", "Sign in first.");
      await this.slots.catchUp();
      if (this.size >= MAX_PENDING) {
        throw refusal("too_large", `The outbox holds ${MAX_PENDING} writes at most.`);
      }
      await this.slots.add(write);
      const waiter = { ...deferred<unknown>(), isAwaited };
      this.waiters.set(write, waiter);
      this.listener.changed();
      void this.send();
      return { result: waiter.promise };
    });
  }

  attach(link: Link): void {
    this.link = link;
    this.shelf.turns
      .take(async () => (this.isClosed ? undefined : this.slots.catchUp()))
      .catch(this.listener.failed)
      .then(() => this.send());
  }

  dismiss(clientId: string): Promise<void> {
    return this.shelf.turns.take(async () => {
      const writes = await this.latestRefused();
      await this.keepRefused(writes.filter((write) => write.payload.clientId !== clientId));
    });
  }

  /** What is pending stays stored, for this account's next time here, unless it is erased. */
  close(why: Refusal, erase: boolean): Promise<void> {
    return this.shelf.turns.take(async () => {
      this.isClosed = true;
      for (const waiter of this.waiters.values()) waiter.reject(new SpotterError(why, !erase));
      this.waiters.clear();
      if (erase) {
        await this.keepRefused([]);
        await this.slots.erase();
      }
    });
  }

  private async send(): Promise<void> {
    const { link } = this;
    if (!link || this.sendingOn === link) return;
    this.sendingOn = link;
    for (let failures = 0; !link.isClosed && !this.isClosed && this.size; ) {
      const batch = this.nextBatch();
      try {
        await this.stamper.checkClock(batch);
        await this.shelf.turns.take(() => this.correctTimes(batch, link));
        if (this.isClosed) break;
        const answers = await Promise.all(batch.map((write) => answerTo(write, link)));
        // From the first write that must go again, all go again, and in the same order.
        const again = answers.find((answer) => !answer.ok && mustGoAgain(answer.error));
        const final = again ? answers.slice(0, answers.indexOf(again)) : answers;
        await this.shelf.turns.take(() => this.settle(batch, final));
        if (again?.ok === false) await link.pause(backoff(failures++, again.error.retryAfterMs));
        else failures = 0;
      } catch (error) {
        this.listener.failed(error);
        await link.pause(backoff(failures++));
      }
    }
    if (this.sendingOn === link) this.sendingOn = undefined;
  }

  private nextBatch(): Write[] {
    const next = this.pending.slice(0, PIPELINE_DEPTH);
    const other = next.findIndex((write) => write.name !== PIPELINED);
    return other < 0 ? next : next.slice(0, Math.max(other, 1));
  }

  private async correctTimes(batch: Write[], link: Link): Promise<void> {
    if (this.isClosed || link.isClosed) return;
    for (const write of batch) {
      const payload = this.stamper.corrected(write);
      if (payload) await this.slots.amend(write, payload);
    }
  }

  private async settle(batch: Write[], answers: Answer[]): Promise<void> {
    // An earlier connection's answers may have settled some of these already.
    const settled = answers
      .map((answer, index) => ({ answer, write: batch[index] as Write }))
      .filter(({ write }) => this.slots.has(write));
    if (this.isClosed || !settled.length) return;
    const unclaimed = settled.flatMap(({ answer, write }) =>
      answer.ok || this.waiters.get(write)?.isAwaited ? [] : [{ ...write, error: answer.error }],
    );
    if (unclaimed.length) {
      const ids = new Set(unclaimed.map((write) => write.payload.clientId));
      const earlier = (await this.latestRefused()).filter(
        (write) => !ids.has(write.payload.clientId),
      );
      await this.keepRefused([...earlier, ...unclaimed].slice(-MAX_REFUSED));
    }
    await this.slots.remove(settled.map(({ write }) => write));
    for (const { answer, write } of settled) {
      const waiter = this.waiters.get(write);
      this.waiters.delete(write);
      if (answer.ok) waiter?.resolve(answer.data);
      else waiter?.reject(new SpotterError(answer.error));
    }
    for (const write of unclaimed) this.listener.refused(write);
    this.listener.changed();
  }

  /** From storage, where another client may have changed it. */
  private async latestRefused(): Promise<RefusedWrite[]> {
    if (!this.isRefusedStored) return this.refused;
    const { value = [], fault } = await this.shelf.read("refused", listOf(isRefusedWrite));
    return fault ? this.refused : value;
  }

  private async keepRefused(writes: RefusedWrite[]): Promise<void> {
    this.isRefusedStored = await this.shelf.trySet("refused", writes.length ? writes : undefined);
    this.refused = writes;
  }
}

function isRefusedWrite(value: unknown): value is RefusedWrite {
  return isWrite(value) && isRefusal((value as RefusedWrite).error);
}

async function answerTo(write: Write, link: Link): Promise<Answer> {
  return isTooLate(write) ? TOO_LATE : link.ask(write.name, write.payload);
}

function mustGoAgain({ code, retryable, retryAfterMs }: Refusal): boolean {
  if (code === "rate_limited") return (retryAfterMs ?? 0) <= LONGEST_WAIT_MS;
  // A login that has ended says nothing against the write, which waits for the next one.
  return retryable || code === "unauthenticated";
}
