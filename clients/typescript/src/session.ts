/** The login: its tokens, one refresh at a time, and the few ways in which it ends. */

import { intercepted, refusal, SpotterError } from "./errors.js";
import { ACCESS } from "./generated.js";
import { BadProof, type Http, type Request } from "./http.js";
import type { Shelf } from "./storage.js";
import type { RouteName, Tokens } from "./types.js";
import { Turns } from "./waiting.js";

// These answer with tokens for a new login, and end the one that called them.
const REPLACING: readonly RouteName[] = [
  "PUT /api/users/updateself",
  "POST /api/oauth/proceedauth",
];
const MAX_UNSENT_LOGOUTS = 10;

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
    private readonly shelf: Shelf,
    private readonly onChange: (reason?: string) => Promise<void>,
  ) {}

  async restore(): Promise<void> {
    const tokens = await this.shelf.get<Tokens>("tokens");
    this.login = tokens && { tokens };
    await this.onChange();
    void this.sendLogouts();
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
      if (this.login === login) await this.replace(undefined, reason, false);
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
      for (const refreshToken of await this.change(() => this.unsentLogouts())) {
        await this.http.send("POST /api/auth/logout", {}, { refreshToken });
        await this.change(async () => {
          const rest = (await this.unsentLogouts()).filter((token) => token !== refreshToken);
          await this.shelf.set("logouts", rest.length ? rest : undefined);
        });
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
    const { refreshToken, tokenType } = login.tokens;
    try {
      if (!refreshToken) throw refusal("unauthenticated", "The login has lapsed. Sign in again.");
      const credentials = { refreshToken, proof: tokenType === "DPoP" };
      const tokens = checked(await this.http.send("POST /api/auth/refresh", {}, credentials));
      await this.change(async () => {
        // Stored before use: the server forgives a token one refresh old, but not two.
        if (this.login === login) await this.shelf.set("tokens", tokens);
        login.tokens = tokens;
      });
    } catch (error) {
      // Only Spotter's own verdict ends a login. Anything else may be an outage.
      if (isUnauthenticated(error)) await this.ended(login, "expired");
      throw error;
    }
  }

  private async replace(tokens: Tokens | undefined, reason: string, logOut = true): Promise<void> {
    const leaving = logOut && this.login?.tokens.refreshToken;
    if (leaving) {
      // Noted first, so that a kill cannot leave the login alive. A full disk must not keep it here.
      const unsent = [...(await this.unsentLogouts()), leaving];
      await this.shelf.set("logouts", unsent.slice(-MAX_UNSENT_LOGOUTS)).catch(() => {});
    }
    await this.shelf.set("tokens", tokens);
    this.login = tokens && { tokens };
    await this.onChange(reason);
  }

  private change<Value>(task: () => Promise<Value>): Promise<Value> {
    return this.changes.take(async () => {
      if (this.isClosed) throw refusal("invalid", "The client was closed.");
      return task();
    });
  }

  private async unsentLogouts(): Promise<string[]> {
    return (await this.shelf.get<string[]>("logouts")) ?? [];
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
