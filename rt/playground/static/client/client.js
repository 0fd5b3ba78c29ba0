// Stays connected, and keeps each room's position, as docs/protocol.md asks of a client.

import { offline, Refusal } from "./errors.js";
import { Login } from "./login.js";
import { Outbox } from "./outbox.js";
import { Socket } from "./socket.js";

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 5000;
const UPLOAD_MS = 60_000;

export const timeZone = () => Intl.DateTimeFormat().resolvedOptions().timeZone;

/** What a client must find again after a restart. `rooms` maps each joined room to its last seq. */
export const newClientState = () => ({ login: {}, since: null, rooms: {}, outbox: [] });

export class Client {
  /** "offline", "connecting", "online", or "stopped" with the reason in `failure`. */
  status = "offline";
  failure = null;
  #socket = null;
  #running = new AbortController();
  #retryMs = FIRST_RETRY_MS;
  // Each room's seq when it was joined. Events up to there were missed, and are replayed.
  #joinedAt = {};

  /** `app` has snapshot(), roomState(), roomLost(), event(), settled(), changed() and trace(). */
  constructor(origin, account, kept, app) {
    Object.assign(this, { origin, kept, app, userRoom: `user:${account.id}` });
    this.login = new Login(origin, account, kept.login, (entry) => app.trace(entry));
    this.outbox = new Outbox(kept.outbox, {
      isOnline: () => this.status === "online",
      send: (name, payload) => this.#send(name, payload),
      settled: (write, outcome) => app.settled(write, outcome),
    });
  }

  async start() {
    this.stop();
    const { signal } = (this.#running = new AbortController());
    while (!signal.aborted) {
      this.#setStatus("connecting");
      const cause = await this.#connect(signal).catch((error) => error);
      if (signal.aborted) return;
      if (!cause.retryable) return this.#setStatus("stopped", cause);
      this.#setStatus("connecting");
      await new Promise((resolve) => setTimeout(resolve, cause.retryAfterMs ?? this.#retryMs));
      this.#retryMs = Math.min(this.#retryMs * 2, LONGEST_RETRY_MS);
    }
  }

  stop() {
    this.#running.abort();
    this.#socket?.close();
    this.#setStatus("offline");
  }

  /** Asks now or fails. Writes go through `outbox` instead. */
  call(name, payload = {}) {
    if (this.status !== "online") return Promise.reject(offline());
    const answer = this.#socket.call(name, payload);
    this.app.trace({ kind: "call", name, data: payload, answer });
    return answer;
  }

  /** Follows a room until leave(), through any number of reconnects. */
  join(room) {
    if (room in this.kept.rooms) return;
    this.kept.rooms[room] = null;
    this.#enter(room);
  }

  leave(room) {
    delete this.kept.rooms[room];
    // If this fails the socket is gone, and its joins with it.
    this.call("room:leave", { room }).catch(() => {});
  }

  /** A write's `picture`, a data URL, is uploaded first. A repeat of that gives the same id. */
  async #send(name, { picture, ...payload }) {
    if (!picture) return this.call(name, payload);
    const form = new FormData();
    const bytes = Uint8Array.from(atob(picture.split(",")[1]), (byte) => byte.charCodeAt(0));
    form.append("file", new Blob([bytes]));
    const path = `/api/attachments?clientId=picture-${payload.clientId}`;
    const signal = AbortSignal.any([this.#running.signal, AbortSignal.timeout(UPLOAD_MS)]);
    const { id } = await this.login.post(path, signal, form);
    return this.call(name, { ...payload, attachmentIds: [id] });
  }

  /** Resolves with the reason why the connection ended. */
  async #connect(signal) {
    let answer;
    if (this.kept.since === null) {
      const query = new URLSearchParams({ tz: timeZone() });
      answer = await this.login.post(`/api/bootstrap/get?${query}`, signal);
      this.kept.since = answer.seq;
      this.app.snapshot(answer);
    } else {
      answer = await this.login.post("/api/ws/generateticket", signal);
    }
    signal.throwIfAborted();
    const auth = { ticket: answer.ticket, since: this.kept.since };
    this.app.trace({ kind: "call", name: "connect", data: auth, note: `since ${auth.since}` });
    this.#socket = new Socket(this.origin, auth, (name, data) => this.#receive(name, data));
    const cause = await this.#socket.closed;
    // A ticket that ran out on the way is mended by the next one.
    return cause.code === "unauthenticated" ? offline() : cause;
  }

  async #enter(room) {
    if (this.status !== "online" || !(room in this.kept.rooms)) return;
    try {
      const since = this.kept.rooms[room] ?? undefined;
      const { seq, state } = await this.call("room:join", { room, since });
      if (!(room in this.kept.rooms)) return;
      this.#joinedAt[room] = seq;
      if (since !== undefined) return;
      this.kept.rooms[room] = seq;
      this.app.roomState(room, state);
    } catch (error) {
      if (error.code === "offline") return;
      if (error.retryable) setTimeout(() => this.#enter(room), error.retryAfterMs ?? 1000);
      else this.#lose(room);
    }
  }

  #lose(room) {
    delete this.kept.rooms[room];
    this.app.roomLost(room);
  }

  #receive(name, data) {
    const { room, seq } = data;
    const isOwn = room === this.userRoom;
    const isDurable = room !== undefined && seq !== undefined && name !== "room:reset";
    const missed = isDurable && (isOwn ? this.status !== "online" : seq <= this.#joinedAt[room]);
    const last = isOwn || name === "ready" ? this.kept.since : (this.kept.rooms[room] ?? Infinity);
    if (isDurable ? seq > last + 1 : name === "ready" && seq !== last) {
      // The next connection resumes from the last event that came in order.
      this.app.trace({ kind: "note", name: `events are missing after seq ${last}` });
      return this.#socket.close();
    }
    this.app.trace({ kind: "event", name, data, missed, note: isDurable ? `seq ${seq}` : "" });
    if (isDurable) {
      if (seq <= last) return;
      if (isOwn) this.kept.since = seq;
      else this.kept.rooms[room] = seq;
    }
    if (name === "ready") this.#resume();
    else if (name === "room:reset") this.#reset(room);
    else if (name === "room:closed") this.#lose(room);
    else if (name === "socket:replaced") {
      const message = "This account is open in too many other tabs.";
      this.#socket.close(new Refusal({ code: "replaced", message }));
    }
    this.app.event(name, data, missed);
  }

  #resume() {
    this.#retryMs = FIRST_RETRY_MS;
    this.#setStatus("online");
    for (const room of Object.keys(this.kept.rooms)) this.#enter(room);
    this.outbox.drain();
  }

  /** The events since our position are gone, so a new snapshot takes their place. */
  #reset(room) {
    if (room === this.userRoom) {
      this.kept.since = null;
      this.#socket.close();
    } else {
      this.leave(room);
      this.join(room);
    }
  }

  #setStatus(status, failure = null) {
    Object.assign(this, { status, failure });
    this.app.changed();
  }
}
