/** Two tabs on one storage cannot take turns at it, as two clients in one process do. */

import { refusal } from "./errors.js";
import { isText } from "./shapes.js";
import type { Shelf } from "./storage.js";
import { deferred } from "./waiting.js";

// A page that is being reloaded takes a moment to let go.
const PATIENCE_MS = 1000;

/** Keeps other tabs out, where there are Web Locks. Resolves with what lets them in. */
export async function claim(shelf: Shelf, newId: () => string): Promise<() => void> {
  const locks = globalThis.navigator?.locks;
  if (!locks) return () => {};
  // Named by what is stored, since a page's other storages are free.
  const id = await locks.request("spotter", async () => {
    const { value, fault } = await shelf.read("id", isText);
    if (value) return value;
    const id = newId();
    return fault !== "unreadable" && (await shelf.trySet("id", id)) ? id : "unnamed";
  });
  const released = deferred<void>();
  return new Promise((resolve, reject) => {
    const hold = () => {
      resolve(released.resolve);
      return released.promise;
    };
    locks
      .request(`spotter.${id}`, { signal: AbortSignal.timeout(PATIENCE_MS) }, hold)
      .catch(() => reject(refusal("conflict", "Another tab or client is using this storage.")));
  });
}
