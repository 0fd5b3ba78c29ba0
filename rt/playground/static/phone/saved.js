// What a phone's saved state must look like, and what is rescued from one that does not.

import { newClientState } from "../client/client.js";
import { fits, optional } from "../storage.js";

const isSeq = (value) => Number.isSafeInteger(value) && value >= 0;
const isPosition = (value) => value === null || isSeq(value);
const absentOr = (shape) => (value) => value === undefined || fits(value, shape);
const isKeyPart = (value) => /^[\w-]{43}$/.test(value);

const KEY = { kty: "string", crv: "string", x: isKeyPart, y: isKeyPart, d: isKeyPart };
const WRITE = { name: "string", payload: { clientId: "string" } };
const WORKOUT = optional({ id: "string", sets: [{}], cheers: [{}] });
const MESSAGE = {
  number: "number",
  attachments: absentOr([{ id: "string" }]),
  reactions: absentOr([{ userIds: ["string"] }]),
};
const THREAD = {
  messages: [MESSAGE],
  quoted: absentOr([MESSAGE]),
  refused: [{}],
  draft: "string",
  editing: optional({ number: "number", draft: "string" }),
};
const GROUP = { id: "string", name: "string", room: "string" };
const PEOPLE = optional([{ userId: "string" }]);
const MEETUP = {
  id: "string",
  capacity: "number",
  going: PEOPLE,
  waiting: PEOPLE,
  invited: PEOPLE,
};
const PLATES = [{ weight: "number", pairs: isSeq }];
const PARTY = {
  id: "string",
  members: [{ userId: "string", name: "string", volumeKg: "number" }],
  turn: optional({ since: "string", change: optional({ remove: PLATES, add: PLATES }) }),
  summaries: optional([{}]),
};
const PHONE = {
  client: {
    login: (login) => fits(login, { key: login?.accessToken ? KEY : optional(KEY) }),
    since: isPosition,
    rooms: (rooms) => fits(rooms, {}) && Object.values(rooms).every(isPosition),
    outbox: [WRITE],
  },
  screen: (screen) =>
    ["discover", "chat", "groups", "meetups", "train", "progress"].includes(screen),
  airplane: "boolean",
  deck: { cards: optional([{ name: "string" }]), swiped: {} },
  chat: { ...THREAD, conversation: optional({ id: "string", partner: {} }) },
  groups: optional({
    all: [{ ...THREAD, quoted: [MESSAGE], group: GROUP, roles: {}, names: {} }],
    invitations: [GROUP],
    name: "string",
  }),
  meetups: optional({ all: [MEETUP] }),
  training: { own: WORKOUT, watched: WORKOUT, live: optional({}), recordSets: {}, form: {} },
  party: optional({ current: optional(PARTY) }),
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
