// One Socket.IO v5 connection: JSON over WebSocket.

import { offline, Refusal } from "./errors.js";

const PACKET = /^4(\d)(\d*)(.*)$/s;
const [DISCONNECT, EVENT, ACK, CONNECT_ERROR] = "1234";
const HANDSHAKE_MS = 15_000;

export class Socket {
  #websocket;
  #acks = new Map();
  #nextId = 0;
  #patience = HANDSHAKE_MS;
  #watchdog;
  #end;

  constructor(origin, auth, onEvent) {
    Object.assign(this, { auth, onEvent });
    /** Resolves with the Refusal that ended it. */
    this.closed = new Promise((resolve) => (this.#end = resolve));
    const url = `${origin.replace(/^http/, "ws")}/socket.io/?EIO=4&transport=websocket`;
    this.#websocket = new WebSocket(url);
    this.#websocket.onmessage = ({ data }) => this.#receive(data);
    this.#websocket.onclose = () => this.close();
    this.#watch();
  }

  call(name, payload) {
    if (this.#websocket.readyState !== WebSocket.OPEN) return Promise.reject(offline());
    const id = this.#nextId++;
    this.#websocket.send(`42${id}${JSON.stringify([name, payload])}`);
    return new Promise((resolve, reject) => this.#acks.set(id, { resolve, reject }));
  }

  close(cause = offline()) {
    clearTimeout(this.#watchdog);
    this.#websocket.onmessage = this.#websocket.onclose = null;
    this.#websocket.close();
    for (const ack of this.#acks.values()) ack.reject(offline());
    this.#acks.clear();
    this.#end(cause);
  }

  /** A dead network closes nothing, so silence must count as the end. */
  #watch() {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => this.close(), this.#patience);
  }

  #receive(frame) {
    if (frame.startsWith("0")) {
      const { pingInterval, pingTimeout } = JSON.parse(frame.slice(1));
      this.#patience = pingInterval + pingTimeout;
      this.#websocket.send(`40${JSON.stringify(this.auth)}`);
    } else if (frame === "2") {
      this.#websocket.send("3");
    }
    this.#watch();
    const [, kind, id, json] = PACKET.exec(frame) ?? [];
    const data = JSON.parse(json || "null");
    if (kind === EVENT) this.onEvent(...data);
    else if (kind === ACK) this.#settle(Number(id), data[0]);
    else if (kind === CONNECT_ERROR) this.close(new Refusal(data.data));
    else if (kind === DISCONNECT) this.close();
  }

  #settle(id, answer) {
    const { resolve, reject } = this.#acks.get(id);
    this.#acks.delete(id);
    if (answer.ok) resolve(answer.data);
    else reject(new Refusal(answer.error));
  }
}
