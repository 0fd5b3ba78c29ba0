/** What belongs to one user on this device, whichever of their logins is in use. */

import type { Connection } from "./connection.js";
import { type Refusal, SpotterError } from "./errors.js";
import type { Listeners } from "./listeners.js";
import { Outbox } from "./outbox.js";
import { Rooms } from "./rooms.js";
import type { Stamper } from "./stamps.js";
import type { Shelf } from "./storage.js";
import type { WriteName } from "./types.js";

/** The writes that make a room, or let the user into it, with the kind of that room. */
const OPENS: Partial<Record<WriteName, string>> = {
  "workout:start": "workout",
  "workout:save": "workout",
  "group:create": "group",
  "group:join": "group",
  "meetup:create": "meetup",
  "meetup:join": "meetup",
  "party:start": "party",
  "party:join": "party",
};

export class Account {
  readonly outbox: Outbox;
  readonly rooms: Rooms;
  /** None while the login has missing fields. */
  connection: Connection | undefined;

  constructor(
    readonly userId: string,
    readonly shelf: Shelf,
    stamper: Stamper,
    listeners: Listeners,
    resume: boolean,
  ) {
    this.outbox = new Outbox(shelf.within("outbox"), stamper, {
      changed: () => listeners.tell("outbox", { pending: this.outbox.size }),
      refused: (write) => listeners.tell("refused", write),
      failed: listeners.failed,
    });
    this.rooms = new Rooms({
      ownRoom: `user:${userId}`,
      shelf,
      resume,
      deliver: (name, data) => listeners.deliver(name, data),
      failed: listeners.failed,
      isAwaited: (room) => this.isAwaited(room),
    });
  }

  /** A sign-in always begins with a snapshot: the app may have dropped its data at sign-out. */
  async open(isSignIn: boolean): Promise<void> {
    await Promise.all([this.outbox.load(), isSignIn ? this.rooms.erase() : this.rooms.load()]);
  }

  async close(why: Refusal): Promise<void> {
    this.rooms.close(new SpotterError(why));
    await this.outbox.close(why, false);
  }

  private isAwaited(room: string): boolean {
    return this.outbox.pending.some(({ name, payload }) => {
      const kind = OPENS[name];
      return kind && room === `${kind}:${payload[`${kind}Id`]}`.toLowerCase();
    });
  }
}
