/** What an app holds: one login at a time, with its connection, rooms and outbox. */

import { Account } from "./account.js";
import { claim } from "./claim.js";
import { Clock } from "./clock.js";
import { Connection } from "./connection.js";
import { newUuid, platformRandomBytes, StoredSigner } from "./dpop.js";
import { type Refusal, refusal, unavailable } from "./errors.js";
import { KINDS } from "./generated.js";
import { Http, type Request } from "./http.js";
import { type ClientEvents, Listeners, type Status } from "./listeners.js";
import { headersOf, type Options } from "./options.js";
import type { RefusedWrite } from "./outbox.js";
import { copyOf } from "./payloads.js";
import { Session } from "./session.js";
import type { Write } from "./slots.js";
import { type Stamped, Stamper } from "./stamps.js";
import { Shelf } from "./storage.js";
import { StoredLogin } from "./stored-login.js";
import type * as Api from "./types.js";

const SIGNED_OUT: Refusal = { code: "unauthenticated", message: "Signed out.", retryable: false };

export interface Queued<Name extends Api.WriteName> {
  /** As it will be sent, with its ids. */
  payload: Stamped<Name>;
  /** The server's answer. Nothing needs to wait for it. */
  result: Promise<Api.Result<Name>>;
}

interface Started {
  session: Session;
  stamper: Stamper;
}

export class Spotter {
  private readonly url: string;
  private readonly shelf: Shelf;
  private readonly vault: Shelf;
  private readonly listeners = new Listeners();
  private starting: Promise<Started> | undefined;
  private release: (() => void) | undefined;
  private account: Account | undefined;
  private toldStatus: Status = "signedOut";
  private wantsConnection = true;
  private isClosed = false;

  constructor(private readonly options: Options) {
    this.url = options.url.replace(/\/+$/, "");
    if (!/^https?:\/\/[^/?#]+$/.test(this.url)) {
      throw new TypeError("url must be an origin, such as https://api.example.com.");
    }
    const { storage, secrets = storage, prefix = "spotter" } = options;
    this.shelf = new Shelf(storage, prefix, this.listeners.failed);
    this.vault = new Shelf(secrets, prefix, this.listeners.failed);
  }

  get status(): Status {
    return this.account ? (this.account.connection?.state ?? "incomplete") : "signedOut";
  }

  get userId(): string | undefined {
    return this.account?.userId;
  }

  /** The writes that the server has yet to answer, oldest first. */
  get pending(): readonly Write[] {
    return this.account?.outbox.pending ?? [];
  }

  /** The writes that were refused while no `call` waited for them, until they are dismissed. */
  get refused(): readonly RefusedWrite[] {
    return this.account?.outbox.refused ?? [];
  }

  /** Restores the stored login, and tells whether there is one. It needs no network. */
  async start(): Promise<boolean> {
    await (await this.started()).session.restoreIfUnread();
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
    if (KINDS[name] === "write") {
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

  /** Tries now, and replaces a dead connection. Call it when the app or the network comes back. */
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
    const started = await this.starting?.catch(() => {});
    await started?.session.close();
    await this.leaveAccount(unavailable("The client was closed."));
    this.release?.();
  }

  readonly newId = (): string => newUuid(this.options.randomBytes ?? platformRandomBytes);

  private async store(name: Api.WriteName, given: unknown, isAwaited: boolean) {
    const fields = copyOf(given);
    const { stamper } = await this.started();
    const { outbox } = this.signedIn();
    const write = stamper.stamp(name, fields, this.status === "online" && !outbox.size);
    const { result } = await outbox.add(write, isAwaited);
    return { payload: { ...write.payload }, result };
  }

  private signedIn(): Account {
    if (!this.account) throw refusal("unauthenticated", "Sign in first.");
    return this.account;
  }

  private started(): Promise<Started> {
    if (this.isClosed) return Promise.reject(refusal("invalid", "The client was closed."));
    this.starting ??= this.restore().catch((error) => {
      this.starting = undefined; // A locked phone's storage may open later, or a tab close.
      throw error;
    });
    return this.starting;
  }

  private async restore(): Promise<Started> {
    const { signer, randomBytes = platformRandomBytes } = this.options;
    this.release ??= await claim(this.shelf, this.newId);
    const clock = await Clock.open(this.shelf);
    const key = new StoredSigner(this.vault, randomBytes);
    const http = new Http({
      url: this.url,
      fetch: this.options.fetch ?? ((...request) => fetch(...request)),
      headers: headersOf(this.options),
      signer: signer ?? key,
      clock,
      newId: this.newId,
    });
    const stored = new StoredLogin(this.vault, signer ? undefined : key);
    const session: Session = new Session(http, stored, (why) => this.follow(started, why));
    const stamper = new Stamper(this.newId, clock, () => session.request("GET /api/users/me", {}));
    const started = { session, stamper };
    await session.restore();
    return started;
  }

  /** Brings the account into line with the session's login. At launch there is no reason. */
  private async follow({ session, stamper }: Started, reason?: string): Promise<void> {
    const { login } = session;
    const { url, listeners } = this;
    const { socket = {}, resume = false } = this.options;
    this.account?.connection?.stop();
    if (reason && this.account && this.account.userId !== login?.tokens.userId) {
      const { rooms } = this.account;
      await this.leaveAccount(SIGNED_OUT);
      await rooms.erase().catch(listeners.failed);
      listeners.tell("signedOut", { reason });
    }
    if (login) {
      const { userId, missingFields } = login.tokens;
      const account =
        this.account ?? new Account(userId, this.shelf.within(userId), stamper, listeners, resume);
      if (!this.account) await account.open(reason !== undefined);
      const hooks = { changed: () => this.tellStatus(), failed: listeners.failed };
      account.connection = missingFields
        ? undefined
        : new Connection({ url, socket, session, login, account, ...hooks });
      this.account = account;
      if (this.wantsConnection && !this.isClosed) account.connection?.start();
    }
    this.tellStatus();
  }

  private async leaveAccount(why: Refusal): Promise<void> {
    const { account } = this;
    this.account = undefined;
    await account?.close(why);
  }

  private tellStatus(): void {
    if (this.status === this.toldStatus) return;
    this.toldStatus = this.status;
    this.listeners.tell("status", this.status);
  }
}
