export { type Queued, Spotter } from "./client.js";
export { type Signer, webCryptoSigner } from "./dpop.js";
export { type Refusal, SpotterError, StorageError } from "./errors.js";
export type { ClientEvents, Status } from "./listeners.js";
export type { Options } from "./options.js";
export type { RefusedWrite } from "./outbox.js";
export type { Write } from "./slots.js";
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
