// Writes wait here, in order, until the server has answered them.

import { Refusal } from "./errors.js";

const MOST_WRITES = 1000;
const RETRY_MS = 1000;
// The server takes a whole outbox at once. This one is paced, so that an eye can follow it.
const PACE_MS = 350;
const WHOLE_DRAIN_MS = 2500;

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export class Outbox {
  #isDraining = false;

  /** `writes` is the caller's to store. `link` has isOnline(), send() and settled(). */
  constructor(writes, link) {
    Object.assign(this, { writes, link });
  }

  add(name, payload) {
    if (this.writes.length >= MOST_WRITES) {
      throw new Refusal({ code: "too_large", message: `The outbox holds ${MOST_WRITES} writes.` });
    }
    // The clientId never changes, which is what makes sending a write twice harmless.
    const write = { name, payload: { ...payload, clientId: crypto.randomUUID() } };
    this.writes.push({ ...write, waited: !this.link.isOnline() });
    this.drain();
  }

  payloads(name) {
    return this.writes.filter((write) => write.name === name).map((write) => write.payload);
  }

  async drain() {
    if (this.#isDraining) return;
    this.#isDraining = true;
    const pace = Math.min(PACE_MS, WHOLE_DRAIN_MS / this.writes.length);
    try {
      while (this.writes.length && this.link.isOnline()) {
        if (this.writes[0].waited) await pause(pace);
        await this.#sendFirst();
      }
    } finally {
      this.#isDraining = false;
    }
  }

  async #sendFirst() {
    const [write] = this.writes;
    const outcome = await this.link.send(write.name, write.payload).then(
      (data) => ({ data }),
      (error) => ({ error }),
    );
    if (outcome.error?.retryable) return pause(outcome.error.retryAfterMs ?? RETRY_MS);
    this.writes.shift();
    this.link.settled(write, outcome);
  }
}
