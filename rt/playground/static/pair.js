// What the browser keeps. The demo pair and the checklist are shared by its tabs, while each tab is
// a device of its own, with its own logins, positions and outboxes.

import { fetchJson } from "./client/errors.js";

const SERVER = "spotter.server";
const PAIR = "spotter.pair";
const DONE = "spotter.done";
const PHONES = "spotter.phones";

function load(storage, key) {
  try {
    return JSON.parse(storage.getItem(key));
  } catch {
    return null;
  }
}

/** The lock keeps two new tabs from making a pair each. */
export const currentPair = (serverId) =>
  navigator.locks.request(PAIR, () => {
    // Another data folder behind the same address knows nothing of the stored pair.
    if (localStorage.getItem(SERVER) !== serverId) localStorage.removeItem(PAIR);
    localStorage.setItem(SERVER, serverId);
    return load(localStorage, PAIR) ?? freshPair();
  });

export async function freshPair() {
  const { accounts } = await fetchJson("/dev/playground/pair", { method: "POST" });
  localStorage.removeItem(DONE);
  localStorage.setItem(PAIR, JSON.stringify(accounts));
  return accounts;
}

export const doneSteps = () => load(localStorage, DONE) ?? [];

export function markDone(step) {
  localStorage.setItem(DONE, JSON.stringify([...new Set([...doneSteps(), step])]));
}

export const savedPhone = (account) => load(sessionStorage, PHONES)?.[account.id];

export function savePhones(phones) {
  const byAccount = Object.fromEntries(phones.map(({ account, state }) => [account.id, state]));
  sessionStorage.setItem(PHONES, JSON.stringify(byAccount));
}

export function onOtherTab({ startedOver, progressed }) {
  addEventListener("storage", ({ key }) =>
    key === DONE ? progressed() : key === PAIR && startedOver(),
  );
}
