/** Keeps one login connected: a fresh ticket and the latest `since` for each attempt. */

import { intercepted, type Refusal, SpotterError, unavailable } from "./errors.js";
import { Link, type SocketOptions } from "./link.js";
import type { Outbox } from "./outbox.js";
import type { Rooms } from "./rooms.js";
import type { Login, Session } from "./session.js";
import { isText } from "./shapes.js";
import type { Shelf } from "./storage.js";
import type { Fields, RouteResult } from "./types.js";
import { Alarm, backoff } from "./waiting.js";

// Asking again would change nothing.
const FINAL: readonly Refusal["code"][] = ["upgrade_required", "forbidden"];
// A connection that lasted this long was a good one, so the next attempt comes quickly.
const STEADY_MS = 5000;
const READ_PATIENCE_MS = 10_000;
// When the network has changed, what began on the old one gets this long to show that it lives.
const DOUBT_MS = 3000;

export interface ConnectionOptions {
  url: string;
  socket: SocketOptions;
  session: Session;
  login: Login;
  account: { readonly outbox: Outbox; readonly rooms: Rooms; readonly shelf: Shelf };
  changed(): void;
  failed(error: unknown): void;
}

export class Connection {
  state: "connecting" | "online" | "offline" = "offline";
  /** Stands for the loop that is running, so that a stopped one knows it. */
  private run: object | undefined;
  private link: Link | undefined;
  private open: Link | undefined;
  private readonly retry = new Alarm();
  private readonly opened = new Alarm();

  constructor(private readonly options: ConnectionOptions) {}

  start(): void {
    this.retry.ring();
    if (!this.run) this.beginRun();
    else if (this.open?.isClosed === false) this.open.probe(DOUBT_MS);
    else if (this.state === "connecting") void this.restartIfStuck();
  }

  stop(): void {
    this.run = undefined;
    this.link?.close();
    this.retry.ring();
    this.opened.ring();
    this.become("offline");
  }

  /** For a call that is not worth keeping. It waits a little for a connection. */
  async ask(name: string, payload: Fields): Promise<unknown> {
    if (this.run && this.open?.isClosed !== false) {
      this.retry.ring();
      await this.opened.sleep(READ_PATIENCE_MS);
    }
    if (!this.open) throw new SpotterError(unavailable("There is no connection."));
    const answer = await this.open.ask(name, payload);
    if (answer.ok) return answer.data;
    throw new SpotterError(answer.error);
  }

  private beginRun(): void {
    this.run = {};
    void this.keepConnected(this.run);
  }

  private async restartIfStuck(): Promise<void> {
    const { run, open } = this;
    await this.opened.sleep(DOUBT_MS);
    if (this.run !== run || this.open !== open || this.state !== "connecting") return;
    this.link?.close();
    this.beginRun();
  }

  private async keepConnected(run: object): Promise<void> {
    for (let failures = 0; this.run === run; failures++) {
      this.become("connecting");
      let why: Pick<Refusal, "code" | "retryAfterMs"> | undefined;
      try {
        const auth = await this.authorise(run);
        if (!auth || this.run !== run) return;
        const began = Date.now();
        const link = this.connect(auth);
        why = await link.closed;
        if (this.open === link && Date.now() - began > STEADY_MS) failures = 0;
      } catch (error) {
        why = error instanceof SpotterError ? error : undefined;
        if (!why || FINAL.includes(why.code) || why.code === "invalid") this.options.failed(error);
      }
      if (this.run !== run) return;
      if (why && FINAL.includes(why.code)) return this.stop();
      this.become("offline");
      if (this.run === run) await this.retry.sleep(backoff(failures, why?.retryAfterMs));
    }
  }

  private async authorise(run: object) {
    const { session, login, account } = this.options;
    const { since } = account.rooms;
    // The server puts workouts and meals on the days of the zone that a bootstrap last named.
    const tz = globalThis.Intl?.DateTimeFormat().resolvedOptions().timeZone;
    if (since !== undefined && tz === (await account.shelf.get("tz", isText))) {
      const route = "POST /api/ws/generateticket";
      return { ticket: ticketOf(await session.requestAs(login, route)), since };
    }
    const answer = await this.bootstrap(tz);
    const ticket = ticketOf(answer);
    await account.shelf.trySet("tz", tz);
    if (this.run !== run) return undefined;
    const { ticket: _, ...snapshot } = answer;
    if (since === undefined) account.rooms.startFrom(snapshot);
    return { ticket, since: since ?? snapshot.seq };
  }

  private async bootstrap(tz?: string): Promise<RouteResult<"GET /api/bootstrap/get">> {
    const { session, login } = this.options;
    try {
      return await session.requestAs(login, "GET /api/bootstrap/get", { query: { tz } });
    } catch (error) {
      // A zone that the server does not know must not keep the user out.
      if (tz && error instanceof SpotterError && error.field === "tz") return this.bootstrap();
      throw error;
    }
  }

  private connect(auth: { ticket: string; since: number }): Link {
    const { url, socket, session, login, account, failed } = this.options;
    const { outbox, rooms } = account;
    const onOpen = () => {
      this.open = link;
      outbox.attach(link);
      rooms.attach(link);
      this.opened.ring();
      void session.sendLogouts();
    };
    const onEvent = (name: string, data: Fields) => {
      rooms.receive(link, name, data);
      if (name === "ready" && !link.isClosed) this.become("online");
      // Coming back would only push out another of the user's sockets.
      if (name === "socket:replaced") this.stop();
      if (name === "login:ended") {
        this.stop();
        session.ended(login, String(data.reason)).catch(failed);
      }
    };
    const link = new Link(url, socket, auth, onOpen, onEvent);
    this.link = link;
    return link;
  }

  private become(state: Connection["state"]): void {
    this.state = state;
    this.options.changed();
  }
}

function ticketOf(answer: { ticket?: string } | undefined): string {
  if (answer?.ticket) return answer.ticket;
  throw intercepted();
}
