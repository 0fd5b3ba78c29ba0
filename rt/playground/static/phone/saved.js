// What a phone's saved state must look like, and what is rescued from one that does not.

import { newClientState } from "../client/client.js";
import { fits, optional } from "../storage.js";

const isSeq = (value) => Number.isSafeInteger(value) && value >= 0;
const isPosition = (value) => value === null || isSeq(value);
const isKeyPart = (value) => /^[\w-]{43}$/.test(value);

const KEY = { kty: "string", crv: "string", x: isKeyPart, y: isKeyPart, d: isKeyPart };
const WRITE = { name: "string", payload: { clientId: "string" } };
const WORKOUT = optional({ id: "string", sets: [{}], cheers: [{}] });
const PHONE = {
  client: {
    login: (login) => fits(login, { key: login?.accessToken ? KEY : optional(KEY) }),
    since: isPosition,
    rooms: (rooms) => fits(rooms, {}) && Object.values(rooms).every(isPosition),
    outbox: [WRITE],
  },
  screen: (screen) => ["discover", "chat", "train", "progress"].includes(screen),
  airplane: "boolean",
  deck: { cards: optional([{ name: "string" }]), swiped: {} },
  chat: {
    conversation: optional({ id: "string", partner: {} }),
    messages: [{ number: "number" }],
    refused: [{}],
    draft: "string",
  },
  training: { own: WORKOUT, watched: WORKOUT, live: optional({}), recordSets: {}, form: {} },
  progress: { records: [{}], top: [{}], volume: [{}] },
};

export const newPhoneState = () => ({
  client: newClientState(),
  screen: "discover",
  airplane: false,
});

export const isWhole = (saved) => fits(saved, PHONE);

/** Only its waiting writes exist nowhere else. The rest comes back with a sign-in. */
export function rescued(saved) {
  const state = newPhoneState();
  const writes = saved?.client?.outbox;
  if (Array.isArray(writes)) state.client.outbox = writes.filter((write) => fits(write, WRITE));
  return state;
}
