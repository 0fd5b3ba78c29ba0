// REST with a login that is bound to this phone's key.

import { newKey, proof } from "./dpop.js";
import { fetchJson } from "./errors.js";

export class Login {
  /** `kept` holds the key and the tokens, and is the caller's to store. */
  constructor(origin, account, kept, trace) {
    Object.assign(this, { origin, account, kept, trace });
  }

  /** Renews the tokens if they turn out to have expired. */
  async post(path, signal, body) {
    if (!this.kept.accessToken) await this.#signIn(signal);
    const send = () => this.#send(path, signal, { accessToken: this.kept.accessToken, body });
    try {
      return await send();
    } catch (error) {
      if (error.code !== "unauthenticated") throw error;
      await this.#refresh(signal);
      return send();
    }
  }

  async #refresh(signal) {
    try {
      const headers = { "x-refresh-token": this.kept.refreshToken };
      this.#keep(await this.#send("/api/auth/refresh", signal, { headers }));
    } catch (error) {
      if (error.retryable) throw error;
      await this.#signIn(signal);
    }
  }

  async #signIn(signal) {
    this.kept.key ??= await newKey();
    const { username: identifier, password } = this.account;
    this.#keep(await this.#send("/api/auth/login", signal, { body: { identifier, password } }));
  }

  #keep({ accessToken, refreshToken }) {
    Object.assign(this.kept, { accessToken, refreshToken });
  }

  async #send(path, signal, { accessToken, body, headers = {} }) {
    const route = path.split("?")[0];
    headers.DPoP = await proof(this.kept.key, "POST", this.origin + route, accessToken);
    if (accessToken) headers.Authorization = `DPoP ${accessToken}`;
    const isJson = body && !(body instanceof FormData);
    if (isJson) headers["Content-Type"] = "application/json";
    const options = { method: "POST", headers, body: isJson ? JSON.stringify(body) : body, signal };
    const answer = fetchJson(this.origin + path, options);
    this.trace({ kind: "http", name: `POST ${route}`, data: isJson ? body : undefined, answer });
    return answer;
  }
}
