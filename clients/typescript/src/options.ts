import type { RandomBytes, Signer } from "./dpop.js";
import type { SocketOptions } from "./link.js";
import type { KeyValueStorage } from "./storage.js";

export interface Options {
  /** An origin in the server's PUBLIC_BASE_URL. */
  url: string;
  /** Holds the outbox and the rooms' positions. */
  storage: KeyValueStorage;
  /** Holds the tokens and the default signer's key. By default, `storage` does. */
  secrets?: KeyValueStorage;
  /** Starts each key in storage. By default "spotter". */
  prefix?: string;
  /** By default, a key in plain JavaScript. */
  signer?: Signer;
  /** For an app with its own database: a launch replays what was missed, not a snapshot. */
  resume?: boolean;
  /** Sent as `x-app-version`, for the server's MIN_APP_VERSION. */
  appVersion?: string;
  /** Names this login in the user's list of logins. Only its printable ASCII is sent. */
  deviceName?: string;
  /** Secure random bytes, where there is no `crypto.getRandomValues`. */
  randomBytes?: RandomBytes;
  fetch?: typeof fetch;
  socket?: SocketOptions;
}

export function headersOf({ appVersion, deviceName }: Options): Record<string, string> {
  return {
    ...(appVersion && { "x-app-version": appVersion }),
    // fetch throws at anything else in a header.
    ...(deviceName && { "X-Device-Name": deviceName.replace(/[^ -~]/g, "") }),
  };
}
