import { utf8ToBytes } from "@noble/hashes/utils.js";
import { refusal, SpotterError } from "./errors.js";
import type { Fields } from "./types.js";

// The server's limit, less room for the stamps. A far larger payload would close the socket, and
// from the outbox it would do so again and again.
const MAX_PAYLOAD_BYTES = 511 * 1024;

/** As the server will read it, and safe from what the caller does with it afterwards. */
export function copyOf(payload: unknown): Fields {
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
