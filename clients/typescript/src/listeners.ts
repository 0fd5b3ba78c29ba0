/** The app's handlers. */

import type { Events } from "./generated.js";
import type { RefusedWrite } from "./outbox.js";
import type { Snapshot } from "./types.js";

export type Status = "signedOut" | "incomplete" | "connecting" | "online" | "offline";

/** The server's events, and the client's own. */
export interface ClientEvents extends Events {
  /** Everything to show. It replaces what the app knew, and later events build on it. */
  snapshot: Snapshot;
  status: Status;
  signedOut: { reason: string };
  outbox: { pending: number };
  /** A write was refused, and no `call` was waiting for it. */
  refused: RefusedWrite;
  /** A handler threw, storage failed, or the server will not take this app's connection. */
  error: unknown;
}

type Handler = (name: string, data: unknown) => unknown;

export class Listeners {
  private readonly handlers = new Set<{ name: string | undefined; handler: Handler }>();

  /** Without a name, it hears everything. Returns what removes it. */
  add(name: string | undefined, handler: Handler): () => void {
    const entry = { name, handler };
    this.handlers.add(entry);
    return () => void this.handlers.delete(entry);
  }

  /** Waits for all of them, and then throws if one did. */
  async deliver(name: string, data: unknown): Promise<void> {
    const running = [...this.handlers]
      .filter((entry) => (entry.name ?? name) === name)
      .map(async ({ handler }) => handler(name, data));
    await Promise.all(running.map((each) => each.catch(() => {})));
    await Promise.all(running);
  }

  tell<Name extends keyof ClientEvents>(name: Name, data: ClientEvents[Name]): void {
    this.deliver(name, data).catch(this.failed);
  }

  readonly failed = (error: unknown): void => {
    if ([...this.handlers].some((entry) => entry.name === "error")) {
      this.deliver("error", error).catch(console.error);
    } else {
      console.error(error);
    }
  };
}
