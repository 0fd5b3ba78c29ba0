/**
 * One account's writes, stored before they are sent and removed only once they are answered.
 *
 * Each write has a numbered key, and `first` names the oldest. So adding one is a single store,
 * and a kill at any point leaves at worst a write that is sent again under the same `clientId`.
 */

import { type Refusal, refusal, SpotterError } from "./errors.js";
import type { Answer, Link } from "./link.js";
import type { Shelf } from "./storage.js";
import type { Fields, WriteName } from "./types.js";
import { backoff, type Deferred, deferred, Turns } from "./waiting.js";

const MAX_PENDING = 10_000;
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

export interface Write {
  name: WriteName;
  payload: Fields & { clientId: string };
  /** It is not sent after this time, in milliseconds by the device's clock. */
  expiresAt?: number;
}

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
  readonly pending: Write[] = [];
  refused: RefusedWrite[] = [];
  private first = 0;
  private link: Link | undefined;
  private sendingOn: Link | undefined;
  private isClosed = false;
  private readonly waiters = new Map<Write, Waiter>();
  private readonly turns = new Turns();

  constructor(
    private readonly shelf: Shelf,
    private readonly listener: OutboxListener,
  ) {}

  async load(): Promise<void> {
    this.first = (await this.shelf.get<number>("first")) ?? 0;
    this.refused = (await this.shelf.get<RefusedWrite[]>("refused")) ?? [];
    for (;;) {
      const write = await this.shelf.get<Write>(this.first + this.pending.length);
      if (!write) break;
      this.pending.push(write);
    }
    // What a kill left behind between moving `first` and removing the keys.
    for (let slot = this.first - 1; await this.shelf.get(slot); slot--) {
      await this.shelf.set(slot, undefined);
    }
  }

  /** Resolves once the write is stored. */
  add(write: Write, isAwaited: boolean): Promise<{ result: Promise<unknown> }> {
    return this.turns.take(async () => {
      if (this.isClosed) throw refusal("unauthenticated", "Sign in first.");
      if (this.pending.length >= MAX_PENDING) {
        throw refusal("too_large", `The outbox holds ${MAX_PENDING} writes at most.`);
      }
      await this.shelf.set(this.first + this.pending.length, write);
      const waiter = { ...deferred<unknown>(), isAwaited };
      this.waiters.set(write, waiter);
      this.pending.push(write);
      this.listener.changed();
      void this.send();
      return { result: waiter.promise };
    });
  }

  attach(link: Link): void {
    this.link = link;
    void this.send();
  }

  dismiss(clientId: string): Promise<void> {
    return this.turns.take(() =>
      this.keepRefused(this.refused.filter((write) => write.payload.clientId !== clientId)),
    );
  }

  /** What is pending stays stored, for this account's next time here, unless it is erased. */
  close(why: Refusal, erase: boolean): Promise<void> {
    return this.turns.take(async () => {
      this.isClosed = true;
      for (const waiter of this.waiters.values()) waiter.reject(new SpotterError(why, !erase));
      this.waiters.clear();
      if (erase) {
        await this.keepRefused([]);
        await this.drop(this.pending.length);
      }
    });
  }

  private async send(): Promise<void> {
    const { link } = this;
    if (!link || this.sendingOn === link) return;
    this.sendingOn = link;
    for (let failures = 0; !link.isClosed && !this.isClosed && this.pending.length; ) {
      const batch = this.nextBatch();
      const answers = await Promise.all(batch.map((write) => answerTo(write, link)));
      // From the first write that must go again, all go again, and in the same order.
      const again = answers.find((answer) => !answer.ok && mustGoAgain(answer.error));
      const final = again ? answers.slice(0, answers.indexOf(again)) : answers;
      try {
        await this.turns.take(() => this.settle(batch, final));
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

  private async settle(batch: Write[], answers: Answer[]): Promise<void> {
    // An earlier connection's answers may have settled some of these already.
    const settled = answers
      .map((answer, index) => ({ answer, write: batch[index] as Write }))
      .filter(({ write }) => this.pending.includes(write));
    if (this.isClosed || !settled.length) return;
    const unclaimed = settled.flatMap(({ answer, write }) =>
      answer.ok || this.waiters.get(write)?.isAwaited ? [] : [{ ...write, error: answer.error }],
    );
    if (unclaimed.length) {
      const ids = new Set(unclaimed.map((write) => write.payload.clientId));
      const earlier = this.refused.filter((write) => !ids.has(write.payload.clientId));
      await this.keepRefused([...earlier, ...unclaimed].slice(-MAX_REFUSED));
    }
    await this.drop(settled.length);
    for (const { answer, write } of settled) {
      const waiter = this.waiters.get(write);
      this.waiters.delete(write);
      if (answer.ok) waiter?.resolve(answer.data);
      else waiter?.reject(new SpotterError(answer.error));
    }
    for (const write of unclaimed) this.listener.refused(write);
    this.listener.changed();
  }

  private async drop(count: number): Promise<void> {
    await this.shelf.set("first", this.first + count);
    this.first += count;
    this.pending.splice(0, count);
    for (let slot = this.first - count; slot < this.first; slot++) {
      await this.shelf.set(slot, undefined).catch(this.listener.failed);
    }
  }

  private async keepRefused(writes: RefusedWrite[]): Promise<void> {
    await this.shelf.set("refused", writes.length ? writes : undefined);
    this.refused = writes;
  }
}

async function answerTo({ name, payload, expiresAt }: Write, link: Link): Promise<Answer> {
  return expiresAt && Date.now() > expiresAt ? TOO_LATE : link.ask(name, payload);
}

function mustGoAgain({ code, retryable, retryAfterMs }: Refusal): boolean {
  if (code === "rate_limited") return (retryAfterMs ?? 0) <= LONGEST_WAIT_MS;
  // A login that has ended says nothing against the write, which waits for the next one.
  return retryable || code === "unauthenticated";
}
