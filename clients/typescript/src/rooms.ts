/**
 * Each room's events, handed to the app in order.
 *
 * A room has two positions. The one received is where a reconnect resumes. The one saved follows
 * only once the app's handlers have finished, and is where the next launch resumes.
 *
 * An answer to a poll can vanish while its session goes on. Whatever shows that an event is missing
 * closes the connection, and the next one resumes from the positions received.
 */

import { SpotterError } from "./errors.js";
import type { Answer, Link } from "./link.js";
import { isCount, isText, listOf } from "./shapes.js";
import type { Shelf } from "./storage.js";
import type { EventData, Fields } from "./types.js";
import { backoff, type Deferred, deferred, Turns } from "./waiting.js";

// Twice the longest replay. Past this the connection is dropped, and resumes by `since`.
const MAX_UNDELIVERED = 20_000;
const MAX_SAVED_ROOMS = 256;

export interface RoomsOptions {
  ownRoom: string;
  shelf: Shelf;
  resume: boolean;
  deliver(name: string, data: unknown): Promise<void>;
  failed(error: unknown): void;
  /** Whether the write that opens this room to the user is still in the outbox. */
  isAwaited(room: string): boolean;
}

interface Room {
  name: string;
  /** Undefined while a snapshot is needed. */
  received: number | undefined;
  /** The connection on which the join was answered. Events on any other are left over. */
  joinedOn?: Link | undefined;
  /** A handler threw, so the next launch must get that event again. */
  isStuck?: boolean;
}

interface Followed extends Room {
  onState(state: unknown): unknown;
  joined: Deferred<void>;
  wasJoined?: boolean;
}

export class Rooms {
  private readonly own: Room;
  private readonly followed = new Map<string, Followed>();
  private readonly turns = new Turns();
  private saved = new Map<string, number>();
  private undelivered = 0;
  private link: Link | undefined;
  private isClosed = false;

  constructor(private readonly options: RoomsOptions) {
    this.own = { name: options.ownRoom, received: undefined };
  }

  async load(): Promise<void> {
    if (!this.options.resume) return;
    this.saved = new Map(await this.options.shelf.get("positions", listOf(isPosition)));
    this.own.received = this.saved.get(this.own.name);
  }

  async erase(): Promise<void> {
    await this.options.shelf.set("positions", undefined);
  }

  /** Of the user's own room. */
  get since(): number | undefined {
    return this.own.received;
  }

  startFrom(snapshot: { seq: number }): void {
    this.restart(this.own, snapshot.seq, () => this.options.deliver("snapshot", snapshot));
  }

  attach(link: Link): void {
    this.link = this.own.joinedOn = link;
    for (const room of this.followed.values()) void this.enter(room);
  }

  join(name: string, onState: (state: unknown) => unknown): Promise<void> {
    const earlier = this.followed.get(name);
    const received = earlier ? undefined : this.saved.get(name);
    const room: Followed = { name, received, onState, joined: deferred() };
    room.joined.promise.then(earlier?.joined.resolve, earlier?.joined.reject).catch(() => {});
    this.followed.set(name, room);
    void this.enter(room);
    return room.joined.promise;
  }

  leave(name: string): void {
    this.followed.get(name)?.joined.resolve();
    this.forget(name);
    void this.link?.ask("room:leave", { room: name });
  }

  receive(link: Link, name: string, data: Fields): void {
    const followed = this.followed.get(data.room as string);
    const room = data.room === this.own.name ? this.own : followed;
    const deliver = () => this.options.deliver(name, data);
    if (this.undelivered >= MAX_UNDELIVERED || (name === "ready" && data.seq !== this.since)) {
      link.close();
    } else if (name === "room:positions") {
      this.compare(link, data as EventData<"room:positions">);
      this.inTurn(deliver);
    } else if (name === "room:closed") {
      if (followed?.joinedOn === link) this.end(followed, data.reason);
    } else if (typeof data.room !== "string" || typeof data.seq !== "number") {
      this.inTurn(deliver);
    } else if (room?.joinedOn !== link || room.received === undefined) {
      // The join or the snapshot that is on its way covers this event.
    } else if (name === "room:reset") {
      room.received = room.joinedOn = undefined;
      this.inTurn(deliver);
      if (followed) void this.enter(followed);
      else link.close(); // The next connection begins with a snapshot.
    } else if (data.seq > room.received + 1) {
      link.close();
    } else if (data.seq > room.received) {
      room.received = data.seq;
      this.advance(room, data.seq, deliver);
    }
  }

  /** Does not wait for a handler that is running: it may be the one that is signing out. */
  close(error: SpotterError): void {
    this.isClosed = true;
    for (const room of this.followed.values()) room.joined.reject(error);
  }

  /** The server lists the rooms whose replay is over. The user's room's ends with `ready`. */
  private compare(link: Link, { rooms }: EventData<"room:positions">): void {
    const sent = new Map(rooms.map(({ room, seq }) => [room, seq]));
    if (sent.has(this.own.name) && !link.isReady) link.close();
    for (const { name, joinedOn, received } of [this.own, ...this.followed.values()]) {
      if (joinedOn === link && sent.has(name) && sent.get(name) !== received) link.close();
    }
    // Its `room:closed` may be what vanished. A second join tells, and harms no replay.
    for (const room of this.followed.values()) {
      if (room.joinedOn === link && !sent.has(room.name)) void this.enter(room);
    }
  }

  private async enter(room: Followed): Promise<void> {
    const { link } = this;
    const isWanted = () => this.followed.get(room.name) === room;
    for (let failures = 0; link && !link.isClosed && isWanted(); failures++) {
      if (this.options.isAwaited(room.name)) {
        await link.pause(backoff(0));
        continue;
      }
      const request = { room: room.name, since: room.received };
      const answer = await link.ask("room:join", request, (answer) => {
        // A reset that came meanwhile has asked for the state, which this answer lacks.
        const isOvertaken = request.since !== undefined && room.received === undefined;
        if (isWanted() && !isOvertaken) this.entered(room, link, answer);
      });
      if (answer.ok || !isPassing(answer)) return;
      await link.pause(backoff(failures, answer.error.retryAfterMs));
    }
  }

  private entered(room: Followed, link: Link, answer: Answer): void {
    if (answer.ok) {
      const { seq, state } = answer.data as { seq: number; state: unknown };
      room.joinedOn = link;
      room.wasJoined = true;
      if (room.received === undefined) this.restart(room, seq, () => room.onState(state));
      // Not in its turn, since a handler may be waiting for this join.
      room.joined.resolve();
    } else if (!isPassing(answer)) {
      room.joined.reject(new SpotterError(answer.error));
      if (room.wasJoined) this.end(room, answer.error.code);
      else this.forget(room.name);
    }
  }

  private end(room: Followed, reason: unknown): void {
    this.inTurn(() => this.options.deliver("room:closed", { room: room.name, reason }));
    this.forget(room.name);
  }

  private forget(name: string): void {
    this.followed.delete(name);
    if (this.saved.delete(name)) this.inTurn(() => this.save());
  }

  private restart(room: Room, seq: number, deliver: () => unknown): void {
    room.received = seq;
    this.advance(room, seq, () => {
      room.isStuck = false;
      return deliver();
    });
  }

  private advance(room: Room, seq: number, deliver: () => unknown): void {
    this.inTurn(async () => {
      try {
        await deliver();
      } catch (error) {
        room.isStuck = true;
        throw error;
      }
      const isCurrent = room === this.own || this.followed.get(room.name) === room;
      if (!this.options.resume || room.isStuck || !isCurrent) return;
      // Last in the map, so that the rooms longest unheard are the ones to give way.
      this.saved.delete(room.name);
      this.saved.set(room.name, seq);
      await this.save();
    });
  }

  private async save(): Promise<void> {
    this.saved = new Map([...this.saved].slice(-MAX_SAVED_ROOMS));
    if (!this.isClosed) await this.options.shelf.set("positions", [...this.saved]);
  }

  private inTurn(task: () => Promise<void>): void {
    this.undelivered++;
    this.turns
      .take(async () => (this.isClosed ? undefined : task()))
      .catch(this.options.failed)
      .finally(() => this.undelivered--);
  }
}

function isPosition(value: unknown): value is [string, number] {
  return Array.isArray(value) && isText(value[0]) && isCount(value[1]);
}

function isPassing(answer: Answer): boolean {
  return !answer.ok && (answer.error.retryable || answer.error.code === "internal");
}
