/** One connection, from its ticket to its end. It never reconnects, and so never resends. */

import { io, type ManagerOptions, type Socket } from "socket.io-client";
import { isRefusal, type Refusal, unavailable } from "./errors.js";
import type { Fields } from "./types.js";
import { Alarm, deferred } from "./waiting.js";

// A connection that takes longer to answer is taken for dead.
const PATIENCE_MS = 30_000;

export type Answer = { ok: true; data: unknown } | { ok: false; error: Refusal };
export type SocketOptions = Partial<Pick<ManagerOptions, "transports" | "path" | "parser">>;

const LOST = unavailable("The connection was lost.");

export class Link {
  isClosed = false;
  isReady = false;
  private readonly socket: Socket;
  private readonly ending = deferred<Refusal>();
  private readonly unanswered = new Set<(answer: Answer) => void>();
  private readonly alarm = new Alarm();
  /** Runs until `ready`, which a cut poll can swallow. Each replayed event starts it anew. */
  private handshake: ReturnType<typeof setTimeout> | undefined;

  constructor(
    url: string,
    options: SocketOptions,
    auth: { ticket: string; since: number },
    onOpen: () => void,
    onEvent: (name: string, data: Fields) => void,
  ) {
    this.socket = io(url, {
      transports: ["websocket", "polling"],
      tryAllTransports: true,
      ...options,
      auth,
      forceNew: true,
      reconnection: false,
    });
    this.awaitReady();
    this.socket.on("connect", () => {
      if (!this.isClosed) onOpen();
    });
    this.socket.on("connect_error", (error: Error & { data?: unknown }) =>
      this.close(isRefusal(error.data) ? error.data : LOST),
    );
    this.socket.on("disconnect", () => this.close());
    this.socket.onAny((name, data) => {
      if (this.isClosed) return;
      if (name === "ready") this.isReady = true;
      this.awaitReady();
      onEvent(name, data);
    });
  }

  /** Why it ended. */
  get closed(): Promise<Refusal> {
    return this.ending.promise;
  }

  /** `onAnswer` runs before any event that follows the answer, which a promise cannot ensure. */
  ask(name: string, payload: unknown, onAnswer?: (answer: Answer) => void): Promise<Answer> {
    if (this.isClosed) return Promise.resolve({ ok: false, error: LOST });
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.close(), PATIENCE_MS);
      const settle = (answer: Answer) => {
        if (!this.unanswered.delete(settle)) return;
        clearTimeout(timer);
        onAnswer?.(answer);
        resolve(answer);
      };
      this.unanswered.add(settle);
      this.socket.emit(name, payload, settle);
    });
  }

  /** Closes it unless the server answers in time. The call changes nothing. */
  probe(ms: number): void {
    const timer = setTimeout(() => this.close(), ms);
    void this.ask("user_loggedin", {}).then(() => clearTimeout(timer));
  }

  /** Ends early if the connection does. */
  async pause(ms: number): Promise<void> {
    if (!this.isClosed) await this.alarm.sleep(ms);
  }

  close(why: Refusal = LOST): void {
    if (this.isClosed) return;
    this.isClosed = true;
    clearTimeout(this.handshake);
    this.socket.disconnect();
    for (const settle of [...this.unanswered]) settle({ ok: false, error: LOST });
    this.alarm.ring();
    this.ending.resolve(why);
  }

  private awaitReady(): void {
    clearTimeout(this.handshake);
    if (!this.isReady) this.handshake = setTimeout(() => this.close(), PATIENCE_MS);
  }
}
