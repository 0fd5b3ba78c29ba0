// A phone made of nothing but the official client, fetch and WebCrypto.
import assert from "node:assert/strict";
import { randomUUID, webcrypto } from "node:crypto";
import { io } from "socket.io-client";
import msgpackParser from "socket.io-msgpack-parser";

const { subtle } = webcrypto;
const base64url = (data) => Buffer.from(data).toString("base64url");

export async function until(condition, what) {
  const deadline = Date.now() + 30_000;
  for (;;) {
    const result = condition();
    if (result) return result;
    assert.ok(Date.now() < deadline, `timed out waiting for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}

export class Phone {
  events = [];
  since = 0;

  constructor(url, { parser, transports }) {
    this.url = url;
    this.options = { transports, forceNew: true, reconnectionDelay: 50 };
    if (parser === "msgpack") {
      Object.assign(this.options, { parser: msgpackParser, path: "/socket.io-msgpack" });
    }
  }

  async request(method, path, body, headers = {}) {
    const claims = { jti: randomUUID(), htm: method, htu: this.url + path, iat: (Date.now() / 1000) | 0 };
    if (this.accessToken) {
      claims.ath = base64url(await subtle.digest("SHA-256", Buffer.from(this.accessToken)));
      headers.Authorization = `DPoP ${this.accessToken}`;
    }
    const header = { typ: "dpop+jwt", alg: "ES256", jwk: await subtle.exportKey("jwk", this.key.publicKey) };
    const signed = [header, claims].map((part) => base64url(JSON.stringify(part))).join(".");
    const signature = await subtle.sign({ name: "ECDSA", hash: "SHA-256" }, this.key.privateKey, Buffer.from(signed));
    headers.DPoP = `${signed}.${base64url(signature)}`;
    const response = await fetch(this.url + path, { method, headers, body: JSON.stringify(body) });
    const answer = await response.json();
    assert.ok(response.ok, JSON.stringify(answer));
    return answer;
  }

  async signUp() {
    this.key = await subtle.generateKey({ name: "ECDSA", namedCurve: "P-256" }, false, ["sign"]);
    const username = `u${randomUUID().slice(0, 8)}`;
    const account = { username, email: `${username}@example.com`, password: "correct horse" };
    await this.request("POST", "/api/users/create", account);
    const [mail] = await (await fetch(`${this.url}/dev/mail?to=${account.email}`)).json();
    assert.equal((await fetch(mail.text.match(/http\S+/)[0])).status, 200);
    const login = await this.request("POST", "/api/auth/login", { identifier: username, password: account.password });
    Object.assign(this, { id: login.user, accessToken: login.accessToken, refreshToken: login.refreshToken });
  }

  async connect() {
    const auth = async (give) => {
      const { ticket } = await this.request("POST", "/api/ws/generateticket");
      give({ ticket, since: this.since });
    };
    this.socket = io(this.url, { ...this.options, auth });
    this.socket.onAny((name, data) => {
      this.events.push({ name, ...data });
      if (name === "ready" || data.room === `user:${this.id}`) this.since = data.seq;
    });
    await this.hear("ready");
  }

  async call(name, payload) {
    const answer = await this.socket.timeout(30_000).emitWithAck(name, payload);
    assert.ok(answer.ok, JSON.stringify(answer));
    return answer.data;
  }

  heard(name) {
    return this.events.filter((event) => event.name === name);
  }

  async hear(name, count = 1) {
    return until(() => this.heard(name)[count - 1], `${name} number ${count}`);
  }
}
