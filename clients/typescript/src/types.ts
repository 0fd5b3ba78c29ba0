/** The generated declarations, as an app names them. */

import type { Events, KINDS, Operations, RoomStates, Routes } from "./generated.js";

type OfKind<Kind> = {
  [Name in keyof typeof KINDS]: (typeof KINDS)[Name] extends Kind ? Name : never;
}[keyof typeof KINDS];

export type WriteName = OfKind<"write">;
export type OperationName = OfKind<"read" | "write">;
export type EventName = keyof Events;
export type RouteName = keyof Routes;

/** The client gives each write its `clientId`. */
export type Payload<Name extends OperationName> = Name extends WriteName
  ? Omit<Operations[Name]["payload"], "clientId"> & { clientId?: string | undefined }
  : Operations[Name]["payload"];
export type Result<Name extends OperationName> = Operations[Name]["result"];
export type EventData<Name extends EventName> = Events[Name];
export type RouteInput<Name extends RouteName> = Routes[Name]["input"];
export type RouteResult<Name extends RouteName> = Routes[Name]["result"];
export type Snapshot = Omit<RouteResult<"GET /api/bootstrap/get">, "ticket">;
export type Tokens = RouteResult<"POST /api/auth/login">;

/** The state of a room whose kind is known from its name, or of any kind otherwise. */
export type RoomState<Room extends string> =
  Room extends `${infer Kind extends keyof RoomStates}:${string}`
    ? RoomStates[Kind]
    : RoomStates[keyof RoomStates];

/** An argument that may be left out when all of its fields may. */
export type Argument<Value> = Record<never, never> extends Value ? [value?: Value] : [value: Value];

export type Fields = Record<string, unknown>;
