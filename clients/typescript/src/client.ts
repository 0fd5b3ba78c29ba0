/** What an app holds: one login at a time, with its connection, rooms and outbox. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { Connection } from "./connection.js";
import { newUuid, platformRandomBytes, storedSigner } from "./dpop.js";
import { type Refusal, refusal, SpotterError, unavailable } from "./errors.js";
import { KINDS } from "./generated.js";
import { Http, type Request } from "./http.js";
import { type ClientEvents, Listeners, type Status } from "./listeners.js";
import { headersOf, type Options } from "./options.js";
import { Outbox, type RefusedWrite, type Write } from "./outbox.js";
import { Rooms } from "./rooms.js";
import { Session } from "./session.js";
import { type Stamped, stamp } from "./stamps.js";
import { Shelf } from "./storage.js";
import type * as Api from "./types.js";

// The server's limit, less room for the stamps. A far larger payload would close the socket, and
// from the outbox it would do so again and again.
const MAX_PAYLOAD_BYTES = 511 * 1024;
// Sent later, it would say that the user is where they no longer are.
const NEVER_QUEUED: readonly Api.WriteName[] = ["gym:checkIn"];
const SIGNED_OUT: Refusal = { code: "unauthenticated", message: "Signed out.", retryable: false };

export interface Queued<Name extends Api.WriteName> {
  /** As it will be sent, with its ids. */
  payload: Stamped<Name>;
  /** The server's answer. Nothing needs to wait for it. */
  result: Promise<Api.Result<Name>>;
}

interface Account {
  userId: string;
  outbox: Outbox;
  rooms: Rooms;
  /** None while the login has missing fields. */
  connection?: Connection | undefined;
}

export class Spotter {
  private readonly url: string;
  private readonly shelf: Shelf;
  private readonly listeners = new Listeners();
  private starting: Promise<{ http: Http; session: Session }> | undefined;
  private account: Account | undefined;
  private toldStatus: Status = "signedOut";
  private wantsConnection = true;
  private isClosed = false;

  constructor(private readonly options: Options) {
    this.url = options.url.replace(/\/+$/, "");
    if (!/^https?:\/\/[^/?#]+$/.test(this.url)) {
      throw new TypeError("url must be an origin, such as https://api.example.com.");
    }
    this.shelf = new Shelf(options.storage, options.prefix ?? "spotter");
  }

  get status(): Status {
    return this.account ? (this.account.connection?.state ?? "incomplete") : "signedOut";
  }

  get userId(): string | undefined {
    return this.account?.userId;
  }

  /** The writes that the server has yet to answer, oldest first. */
  get pending(): readonly Write[] {
    return [...(this.account?.outbox.pending ?? [])];
  }

  /** The writes that were refused while no `call` waited for them, until they are dismissed. */
  get refused(): readonly RefusedWrite[] {
    return this.account?.outbox.refused ?? [];
  }

  /** Restores the stored login, and tells whether there is one. It needs no network. */
  async start(): Promise<boolean> {
    await this.started();
    return this.account !== undefined;
  }

  signIn(identifier: string, password: string): Promise<Api.Tokens> {
    return this.request("POST /api/auth/login", { body: { identifier, password } });
  }

  /** Unsent writes wait for this account's next sign-in, unless they are discarded. */
  async signOut({ discard = false } = {}): Promise<void> {
    const { session } = await this.started();
    if (discard) await this.account?.outbox.close(SIGNED_OUT, true);
    await session.signOut();
  }

  /** Any REST route. One that answers with tokens signs this client in. */
  async request<Name extends Api.RouteName>(
    route: Name,
    ...[input]: Api.Argument<Api.RouteInput<Name>>
  ): Promise<Api.RouteResult<Name>> {
    const { session } = await this.started();
    const outbox = this.account?.outbox;
    const answer = await session.request(route, (input ?? {}) as Request);
    if (route === "DELETE /api/users/deleteself") {
      await outbox?.close(SIGNED_OUT, true);
      await session.signOut();
    }
    return answer as Api.RouteResult<Name>;
  }

  /** Resolves with the server's answer. A write waits in the outbox for as long as that takes. */
  async call<Name extends Api.OperationName>(
    name: Name,
    ...[payload]: Api.Argument<Api.Payload<Name>>
  ): Promise<Api.Result<Name>> {
    if (KINDS[name] === "write" && !NEVER_QUEUED.includes(name as Api.WriteName)) {
      const { result } = await this.store(name as Api.WriteName, payload, true);
      return (await result) as Api.Result<Name>;
    }
    const fields = copyOf(payload);
    await this.started();
    const { connection } = this.signedIn();
    if (!connection) throw refusal("forbidden", "Supply the account's missing fields first.");
    return (await connection.ask(name, fields)) as Api.Result<Name>;
  }

  /** Resolves as soon as the write is stored, so that the next one can use its ids. */
  async queue<Name extends Api.WriteName>(
    name: Name,
    ...[payload]: Api.Argument<Api.Payload<Name>>
  ): Promise<Queued<Name>> {
    return (await this.store(name, payload, false)) as unknown as Queued<Name>;
  }

  async dismiss(write: RefusedWrite): Promise<void> {
    await this.account?.outbox.dismiss(write.payload.clientId);
  }

  /** Follows a room across reconnects. `onState` gets it whole: at first, and after a reset. */
  async join<Room extends string>(
    room: Room,
    onState: (state: Api.RoomState<Room>) => unknown = () => {},
  ): Promise<void> {
    await this.started();
    await this.signedIn().rooms.join(room.toLowerCase(), onState as (state: unknown) => unknown);
  }

  async leave(room: string): Promise<void> {
    await this.started();
    this.account?.rooms.leave(room.toLowerCase());
  }

  /** The server's next event waits for a handler's promise. Returns what removes the handler. */
  on<Name extends keyof ClientEvents>(
    name: Name,
    handler: (data: ClientEvents[Name]) => unknown,
  ): () => void {
    return this.listeners.add(name, (_, data) => handler(data as ClientEvents[Name]));
  }

  /** Hears every event, also those of a server that is newer than these types. */
  onAny(handler: (name: string, data: unknown) => unknown): () => void {
    return this.listeners.add(undefined, handler);
  }

  /** Tries now, without waiting out a pause. Call it when the app or the network comes back. */
  connect(): void {
    this.wantsConnection = true;
    this.account?.connection?.start();
  }

  /** Stays offline until `connect`. Writes are still queued. */
  disconnect(): void {
    this.wantsConnection = false;
    this.account?.connection?.stop();
  }

  /** Ends this client. The login and the outbox stay stored, for the next one. */
  async close(): Promise<void> {
    this.isClosed = true;
    this.disconnect();
    await this.starting?.catch(() => {});
    await this.leaveAccount(unavailable("The client was closed."), false);
  }

  readonly newId = (): string => newUuid(this.options.randomBytes ?? platformRandomBytes);

  private async store(name: Api.WriteName, given: unknown, isAwaited: boolean) {
    const fields = copyOf(given);
    const { http } = await this.started();
    const { outbox } = this.signedIn();
    const isPrompt = this.status === "online" && !outbox.pending.length;
    const payload = stamp(name, fields, { newId: this.newId, now: http.now(), isPrompt });
    const { result } = await outbox.add({ name, payload }, isAwaited);
    return { payload: { ...payload }, result };
  }

  private signedIn(): Account {
    if (!this.account) throw refusal("unauthenticated", "Sign in first.");
    return this.account;
  }

  private started(): Promise<{ http: Http; session: Session }> {
    if (this.isClosed) return Promise.reject(refusal("invalid", "The client was closed."));
    this.starting ??= this.restore().catch((error) => {
      this.starting = undefined; // A locked phone's storage may open later.
      throw error;
    });
    return this.starting;
  }

  private async restore() {
    const { storage, secrets = storage, prefix = "spotter", signer, randomBytes } = this.options;
    const vault = new Shelf(secrets, prefix);
    const http = await Http.open({
      url: this.url,
      fetch: this.options.fetch ?? ((...request) => fetch(...request)),
      headers: headersOf(this.options),
      signer: signer ?? (await storedSigner(vault, randomBytes ?? platformRandomBytes)),
      shelf: this.shelf,
      newId: this.newId,
    });
    const session: Session = new Session(http, vault, (reason) => this.follow(session, reason));
    await session.restore();
    return { http, session };
  }

  /** Brings the account into line with the session's login. */
  private async follow(session: Session, reason: string): Promise<void> {
    const { login } = session;
    this.account?.connection?.stop();
    if (this.account && this.account.userId !== login?.tokens.userId) {
      await this.leaveAccount(SIGNED_OUT, true);
      this.listeners.tell("signedOut", { reason });
    }
    if (login && !this.isClosed) {
      const account = this.account ?? (await this.openAccount(login.tokens.userId));
      const { outbox, rooms } = account;
      const { socket = {} } = this.options;
      const hooks = { changed: () => this.tellStatus(), failed: this.listeners.failed };
      account.connection = login.tokens.missingFields
        ? undefined
        : new Connection({ url: this.url, socket, session, login, outbox, rooms, ...hooks });
      this.account = account;
      if (this.wantsConnection) account.connection?.start();
    }
    this.tellStatus();
  }

  private async openAccount(userId: string): Promise<Account> {
    const shelf = this.shelf.within(userId);
    const { listeners } = this;
    const outbox: Outbox = new Outbox(shelf.within("outbox"), {
      changed: () => listeners.tell("outbox", { pending: outbox.pending.length }),
      refused: (write) => listeners.tell("refused", write),
      failed: listeners.failed,
    });
    const rooms = new Rooms({
      ownRoom: `user:${userId}`,
      shelf,
      resume: this.options.resume ?? false,
      deliver: (name, data) => listeners.deliver(name, data),
      failed: listeners.failed,
      isUnborn: (room) =>
        outbox.pending.some(
          ({ name, payload }) =>
            name === "workout:start" && room === `workout:${payload.workoutId}`.toLowerCase(),
        ),
    });
    await Promise.all([outbox.load(), rooms.load()]);
    return { userId, outbox, rooms };
  }

  private async leaveAccount(why: Refusal, forgetPositions: boolean): Promise<void> {
    const { account } = this;
    this.account = undefined;
    await account?.outbox.close(why, false);
    await account?.rooms.close(new SpotterError(why), forgetPositions);
  }

  private tellStatus(): void {
    if (this.status === this.toldStatus) return;
    this.toldStatus = this.status;
    this.listeners.tell("status", this.status);
  }
}

/** As the server will read it, and safe from what the caller does with it afterwards. */
function copyOf(payload: unknown): Api.Fields {
  const text = JSON.stringify(payload ?? {}, (field, value) => {
    if (typeof value !== "number" || Number.isFinite(value)) return value;
    // JSON would make it null, and the set would be stored without its weight.
    const message = `${field}: must be a finite number.`;
    throw new SpotterError({ code: "invalid", message, retryable: false, field });
  });
  if (utf8ToBytes(text).length > MAX_PAYLOAD_BYTES) {
    throw refusal("too_large", `A payload is ${MAX_PAYLOAD_BYTES / 1024} KiB at most.`);
  }
  return JSON.parse(text);
}
