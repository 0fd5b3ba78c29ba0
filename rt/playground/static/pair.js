// What the browser keeps. The demo pair and the checklist are shared by its tabs, while each tab is
// a device of its own, with its own logins, positions and outboxes.

import { fetchJson } from "./client/errors.js";
import { isWhole, rescued } from "./phone/saved.js";
import { fits, Stored } from "./storage.js";

const server = new Stored("localStorage", "spotter.server");
const pair = new Stored("localStorage", "spotter.pair");
const done = new Stored("localStorage", "spotter.done");
const phones = new Stored("sessionStorage", "spotter.phones");

const ACCOUNT = { id: "string", name: "string", username: "string", password: "string" };
const isPair = (accounts) => fits(accounts, [ACCOUNT]) && accounts.length === 2;

/** The lock keeps two new tabs from making a pair each. */
export const currentPair = (serverId) =>
  navigator.locks.request(pair.key, () => {
    // Another data folder behind the same address knows nothing of the stored pair.
    if (server.text !== serverId) pair.text = null;
    server.text = serverId;
    return pair.load(isPair) ?? freshPair();
  });

export async function freshPair() {
  const { accounts } = await fetchJson("/dev/playground/pair", { method: "POST" });
  done.text = null;
  pair.save(accounts);
  return accounts;
}

export const doneSteps = () => done.load(["string"]) ?? [];

export function markDone(step) {
  done.save([...new Set([...doneSteps(), step])]);
}

export function savedPhone(account) {
  const saved = phones.load({})?.[account.id];
  if (saved === undefined || isWhole(saved)) return saved;
  phones.setAside();
  return rescued(saved);
}

export function savePhones(all) {
  phones.save(Object.fromEntries(all.map(({ account, state }) => [account.id, state])));
}

export function onOtherTab({ startedOver, progressed }) {
  addEventListener("storage", ({ key }) =>
    key === done.key ? progressed() : key === pair.key && startedOver(),
  );
}
