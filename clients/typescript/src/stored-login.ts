/** The tokens in storage, and the logouts that the server has yet to hear of. */

import type { StoredSigner } from "./dpop.js";
import { isFields, isText, listOf } from "./shapes.js";
import type { Shelf } from "./storage.js";
import type { Tokens } from "./types.js";

const MAX_UNSENT_LOGOUTS = 10;

export class StoredLogin {
  /** There may be a login, but reading it threw. A keychain does that while the phone is locked. */
  isUnread = false;
  /** Refresh tokens. They are sent from here, so a full storage keeps no login alive. */
  logouts: string[] = [];
  /** The stored refresh token, as this client last saw it. */
  private known: string | null | undefined;

  /** Without `key`, the app keeps the key itself. */
  constructor(
    private readonly shelf: Shelf,
    private readonly key: StoredSigner | undefined,
  ) {}

  async load(): Promise<Tokens | undefined> {
    this.logouts = (await this.shelf.get("logouts", listOf(isText))) ?? this.logouts;
    const { value: tokens, fault } = await this.shelf.read("tokens", isTokens);
    const key = await this.key?.load();
    this.known = tokens?.refreshToken;
    this.isUnread = fault === "unreadable";
    if (tokens?.tokenType !== "DPoP" || !key || key === "present") return tokens;
    if (key === "unreadable") {
      this.isUnread = true;
    } else {
      this.shelf.report("The login cannot be used without it. Sign in again.", "key");
      if (tokens.refreshToken) await this.addLogout(tokens.refreshToken);
      await this.shelf.trySet("tokens", undefined);
    }
    return undefined;
  }

  /** Tokens that another client on this storage has put there since. */
  async newer(): Promise<Tokens | undefined> {
    const tokens = await this.shelf.get("tokens", isTokens).catch(() => undefined);
    return tokens?.refreshToken === this.known ? undefined : tokens;
  }

  /** Tells whether they were stored. */
  async save(tokens: Tokens): Promise<boolean> {
    this.isUnread = false;
    const isStored = await this.shelf.trySet("tokens", tokens);
    if (isStored) this.known = tokens.refreshToken;
    return isStored;
  }

  async erase(): Promise<void> {
    await this.shelf.set("tokens", undefined);
    await this.shelf.eraseDamaged();
    this.isUnread = false;
  }

  addLogout(token: string): Promise<void> {
    return this.keepLogouts([...this.logouts, token].slice(-MAX_UNSENT_LOGOUTS));
  }

  removeLogout(token: string): Promise<void> {
    return this.keepLogouts(this.logouts.filter((other) => other !== token));
  }

  private async keepLogouts(tokens: string[]): Promise<void> {
    this.logouts = tokens;
    await this.shelf.trySet("logouts", tokens.length ? tokens : undefined);
  }
}

function isTokens(value: unknown): value is Tokens {
  if (!isFields(value)) return false;
  const { userId, accessToken, refreshToken, tokenType } = value;
  return [userId, accessToken, tokenType].every(isText) && (!refreshToken || isText(refreshToken));
}
