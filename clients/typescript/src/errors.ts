import type { Records } from "./generated.js";

/** An error as it travels. */
export type Refusal = Records["Error"];

/** The server's refusal, or `unavailable` when the server could not be reached. */
export class SpotterError extends Error {
  override readonly name = "SpotterError";
  readonly code: Refusal["code"];
  readonly retryable: boolean;
  readonly field: string | undefined;
  readonly retryAfterMs: number | undefined;
  /** The write is still in the outbox and will be sent. Do not make it again. */
  readonly queued: boolean;

  constructor(refusal: Refusal, queued = false) {
    super(refusal.message);
    this.code = refusal.code;
    this.retryable = refusal.retryable;
    this.field = refusal.field ?? undefined;
    this.retryAfterMs = refusal.retryAfterMs ?? undefined;
    this.queued = queued;
  }
}

/** A stored value is damaged or missing, or could not be read or written. The client goes on. */
export class StorageError extends Error {
  override readonly name = "StorageError";

  constructor(
    readonly key: string,
    problem: string,
    override readonly cause?: unknown,
  ) {
    super(`${key}: ${problem}`);
  }
}

export function unavailable(message: string): Refusal {
  return { code: "unavailable", message, retryable: true };
}

export function refusal(code: Refusal["code"], message: string): SpotterError {
  return new SpotterError({ code, message, retryable: false });
}

/** For a proxy's or a Wi-Fi portal's answer, which may well be a 200. */
export function intercepted(): SpotterError {
  return new SpotterError(unavailable("Something else answered in the server's place."));
}

/** Tells Spotter's own errors from what a proxy or a Wi-Fi portal answers in its place. */
export function isRefusal(value: unknown): value is Refusal {
  const { code, message, retryable } = (value ?? {}) as Partial<Refusal>;
  return typeof code === "string" && typeof message === "string" && typeof retryable === "boolean";
}
