export { type Queued, Spotter } from "./client.js";
export { type Signer, webCryptoSigner } from "./dpop.js";
export { type Refusal, SpotterError } from "./errors.js";
export type { ClientEvents, Status } from "./listeners.js";
export type { Options } from "./options.js";
export type { RefusedWrite, Write } from "./outbox.js";
export { type KeyValueStorage, memoryStorage } from "./storage.js";
export type {
  EventData,
  EventName,
  OperationName,
  Payload,
  Result,
  RoomState,
  RouteInput,
  RouteName,
  RouteResult,
  Snapshot,
  Tokens,
  WriteName,
} from "./types.js";
