/**
 * An outbox in storage.
 *
 * Each write has a numbered key, `first` names the oldest, and no number is used twice. So a kill
 * at any point leaves at worst a write that is sent again under the same `clientId`. `end` says how
 * far the numbers go, which shows when a write has vanished. Client 0.1.0 stored no `end`.
 */

import { isCount, isFields, isText, listOf } from "./shapes.js";
import type { Shelf } from "./storage.js";
import type { Fields, WriteName } from "./types.js";

export const MAX_PENDING = 10_000;
// So many empty slots in a row end the search. `end` is stored after its write, so it may lag.
const LOOK_AHEAD = { withEnd: 5, withoutEnd: 100 };
const MAX_UNREAD = 1000;

export interface Write {
  name: WriteName;
  payload: Fields & { clientId: string };
  /** It is not sent after this time, in milliseconds by the device's clock. */
  expiresAt?: number;
}

export class Slots {
  /** Oldest first. */
  private readonly numbers = new Map<Write, number>();
  /** Slots whose read threw. Each launch tries them again. */
  private unread: number[] = [];
  private next = 0;

  constructor(private readonly shelf: Shelf) {}

  get writes(): Write[] {
    return [...this.numbers.keys()];
  }

  get size(): number {
    return this.numbers.size;
  }

  has(write: Write): boolean {
    return this.numbers.has(write);
  }

  async load(): Promise<void> {
    const { shelf } = this;
    const { value: first = 0, fault } = await shelf.read("first", isCount);
    const end = await this.storedEnd();
    const unread = (await shelf.get("unread", listOf(isCount))) ?? [];
    for (const slot of unread) if (slot < first) await this.take(slot);

    const from = Math.max(first, (end ?? 0) - 2 * MAX_PENDING);
    const searchTo = end ?? (fault ? MAX_PENDING : 0);
    const lookAhead = end === undefined ? LOOK_AHEAD.withoutEnd : LOOK_AHEAD.withEnd;
    const found: number[] = [];
    this.next = Math.max(from, end ?? 0);
    for (let slot = from; slot < Math.max(this.next, searchTo) + lookAhead; slot++) {
      if (!(await this.take(slot))) continue;
      found.push(slot);
      this.next = Math.max(this.next, slot + 1);
    }
    const oldest = found[0] ?? this.next;
    if (found.length < this.next - (fault ? oldest : from)) {
      shelf.report("Waiting writes are missing, unless they left while storage was full.");
    }
    if (unread.length) await this.storeUnread();
    if (fault || oldest !== first) await shelf.trySet("first", oldest);
    // What a kill left behind between moving `first` and removing the keys.
    for (let slot = first - 1; slot >= 0 && !unread.includes(slot); slot--) {
      if (!(await shelf.get(slot, isWrite))) break;
      await shelf.trySet(slot, undefined);
    }
  }

  /** Takes in what another client has added, so that none of it is overwritten or passed over. */
  async catchUp(): Promise<void> {
    const [first, end] = await Promise.all([this.storedFirst(), this.storedEnd()]);
    this.next = Math.max(this.next, first);
    while ((await this.take(this.next)) || this.next < (end ?? 0)) this.next++;
  }

  async add(write: Write): Promise<void> {
    await this.shelf.set(this.next, write);
    this.numbers.set(write, this.next++);
    // In a list, since a bare number that is cut short is still a number.
    await this.shelf.trySet("end", [this.next]);
  }

  /** Only together with its stored copy, since a repeat that differs would be a conflict. */
  async amend(write: Write, payload: Write["payload"]): Promise<void> {
    const slot = this.numbers.get(write);
    if (slot === undefined || !(await this.shelf.get(slot, isWrite))) return;
    if (await this.shelf.trySet(slot, { ...write, payload })) write.payload = payload;
  }

  /** Takes the oldest writes out, whatever the storage does. */
  async remove(writes: Write[]): Promise<void> {
    const slots = writes.flatMap((write) => this.numbers.get(write) ?? []);
    const [oldest = this.next] = [...this.numbers.values()].slice(slots.length);
    const first = Math.max(oldest, await this.storedFirst().catch(() => 0));
    const isMoved = await this.shelf.trySet("first", first);
    for (const write of writes) this.numbers.delete(write);
    for (const slot of slots) await this.shelf.trySet(slot, undefined);
    // A storage that was full has room now.
    if (!isMoved) await this.shelf.trySet("first", first);
  }

  async erase(): Promise<void> {
    await this.catchUp();
    await this.remove(this.writes);
    for (const name of [...this.unread, "unread"]) await this.shelf.set(name, undefined);
    await this.shelf.eraseDamaged();
  }

  /** Tells whether the slot was in use. */
  private async take(slot: number): Promise<boolean> {
    const { value, fault } = await this.shelf.read(slot, isWrite);
    if (value) this.numbers.set(value, slot);
    if (fault === "unreadable") {
      if (this.unread.push(slot) > MAX_UNREAD) throw new Error("The outbox cannot be read.");
      await this.storeUnread();
    }
    return Boolean(value ?? fault);
  }

  /** One that is readable again stays listed until it has been sent. */
  private async storeUnread(): Promise<void> {
    const first = await this.storedFirst();
    const slots = [...this.unread, ...[...this.numbers.values()].filter((slot) => slot < first)];
    await this.shelf.trySet("unread", slots.length ? slots.sort((a, b) => a - b) : undefined);
  }

  private async storedFirst(): Promise<number> {
    return (await this.shelf.get("first", isCount)) ?? 0;
  }

  private async storedEnd(): Promise<number | undefined> {
    return (await this.shelf.get("end", listOf(isCount)))?.[0];
  }
}

export function isWrite(value: unknown): value is Write {
  if (!isFields(value) || !isFields(value.payload)) return false;
  return isText(value.name) && isText(value.payload.clientId);
}
