/** The login: its tokens, one refresh at a time, and the few ways in which it ends. */

import { intercepted, refusal, SpotterError } from "./errors.js";
import { ACCESS } from "./generated.js";
import { BadProof, type Http, type Request } from "./http.js";
import type { StoredLogin } from "./stored-login.js";
import type { RouteName, Tokens } from "./types.js";
import { Turns } from "./waiting.js";

// These answer with tokens for a new login, and end the one that called them.
const REPLACING: readonly RouteName[] = [
  "PUT /api/users/updateself",
  "POST /api/oauth/proceedauth",
];

/** The same object for as long as the login lasts, whatever its tokens are by then. */
export interface Login {
  tokens: Tokens;
  refreshing?: Promise<void> | undefined;
}

export class Session {
  login: Login | undefined;
  private readonly changes = new Turns();
  private readonly logouts = new Turns();
  private replacing: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(
    private readonly http: Http,
    private readonly stored: StoredLogin,
    private readonly onChange: (reason?: string) => Promise<void>,
  ) {}

  async restore(): Promise<void> {
    const tokens = await this.stored.load();
    this.login = tokens && { tokens };
    await this.onChange();
    void this.sendLogouts();
  }

  async restoreIfUnread(): Promise<void> {
    if (!this.stored.isUnread) return;
    await this.change(async () => (this.stored.isUnread ? this.restore() : undefined));
  }

  async request(route: RouteName, request: Request): Promise<unknown> {
    if (ACCESS[route] === "open") return this.http.send(route, request, {});
    if (ACCESS[route] === "signIn") {
      const tokens = checked(await this.http.send<Tokens>(route, request, { proof: true }));
      await this.change(() => this.replace(tokens, "replaced"));
      void this.sendLogouts();
      return tokens;
    }
    if (!this.login) throw refusal("unauthenticated", "Sign in first.");
    return this.requestAs(this.login, route, request);
  }

  async requestAs<Value>(login: Login, route: RouteName, request: Request = {}): Promise<Value> {
    const attempt = () => {
      const sending = this.send<Value>(login, route, request);
      if (REPLACING.includes(route)) {
        this.replacing = Promise.all([this.replacing, sending.catch(() => {})]).then(() => {});
      }
      return sending;
    };
    const used = login.tokens;
    try {
      return await attempt();
    } catch (error) {
      if (!isUnauthenticated(error)) throw error;
      if (login.tokens === used) await this.refresh(login);
      return attempt();
    }
  }

  /** The server says that the login is over. A request of ours may be bringing its successor. */
  async ended(login: Login, reason: string): Promise<void> {
    await this.replacing;
    await this.change(async () => {
      if (this.login !== login) return;
      if (!(await this.stored.newer())) await this.stored.erase();
      this.login = undefined;
      await this.onChange(reason);
    });
  }

  /** Takes effect here at once. The server is told now, or when it can next be reached. */
  async signOut(): Promise<void> {
    await this.change(() => this.replace(undefined, "logout"));
    void this.sendLogouts();
  }

  /** From here on the storage is the next client's, whatever answers are still to come. */
  close(): Promise<void> {
    return this.change(async () => {
      this.isClosed = true;
    }).catch(() => {});
  }

  sendLogouts(): Promise<void> {
    const sending = this.logouts.take(async () => {
      for (const refreshToken of await this.change(async () => this.stored.logouts)) {
        await this.http.send("POST /api/auth/logout", {}, { refreshToken });
        await this.change(() => this.stored.removeLogout(refreshToken));
      }
    });
    return sending.catch(() => {});
  }

  private async send<Value>(login: Login, route: RouteName, request: Request): Promise<Value> {
    const { tokenType: scheme, accessToken } = login.tokens;
    const authorization = { scheme, token: accessToken ?? "" };
    const credentials = { authorization, proof: scheme === "DPoP" };
    const answer = await this.http.send<Value>(route, request, credentials);
    if (REPLACING.includes(route)) {
      const { tokens = answer as Tokens } = answer as { tokens?: Tokens | null };
      await this.change(async () => {
        if (tokens && this.login === login) await this.replace(checked(tokens), "replaced", false);
      });
    }
    return answer;
  }

  private refresh(login: Login): Promise<void> {
    login.refreshing ??= this.rotate(login).finally(() => {
      login.refreshing = undefined;
    });
    return login.refreshing;
  }

  private async rotate(login: Login): Promise<void> {
    const newer = await this.stored.newer();
    const { refreshToken, tokenType } =
      newer?.userId === login.tokens.userId ? newer : login.tokens;
    try {
      if (!refreshToken) throw refusal("unauthenticated", "The login has lapsed. Sign in again.");
      const credentials = { refreshToken, proof: tokenType === "DPoP" };
      const tokens = checked(await this.http.send("POST /api/auth/refresh", {}, credentials));
      await this.change(async () => {
        // The server forgives a token one refresh old, but not two. With a key it does so at any
        // time, so while storage is full, the token that it holds stays the one in use.
        const isUnstored = this.login === login && !(await this.stored.save(tokens));
        login.tokens = isUnstored && credentials.proof ? { ...tokens, refreshToken } : tokens;
      });
    } catch (error) {
      // Only Spotter's own verdict ends a login. Anything else may be an outage.
      if (isUnauthenticated(error)) await this.ended(login, "expired");
      throw error;
    }
  }

  private async replace(tokens: Tokens | undefined, reason: string, logOut = true): Promise<void> {
    const leaving = logOut && this.login?.tokens.refreshToken;
    // Noted first, so that a kill cannot leave the login alive.
    if (leaving) await this.stored.addLogout(leaving);
    // A login that cannot be stored lasts for this launch, and the one before must not come back.
    if (!tokens || !(await this.stored.save(tokens))) await this.stored.erase();
    this.login = tokens && { tokens };
    await this.onChange(reason);
  }

  private change<Value>(task: () => Promise<Value>): Promise<Value> {
    return this.changes.take(async () => {
      if (this.isClosed) throw refusal("invalid", "The client was closed.");
      return task();
    });
  }
}

function isUnauthenticated(error: unknown): boolean {
  return (
    error instanceof SpotterError &&
    error.code === "unauthenticated" &&
    !(error instanceof BadProof)
  );
}

function checked(tokens: Tokens | undefined): Tokens {
  if (tokens?.accessToken && tokens.userId) return tokens;
  throw intercepted();
}
