/** Two clients on one storage would overwrite each other's writes and tokens. */

import { refusal } from "./errors.js";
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
    const id = (await shelf.get<string>("id")) ?? newId();
    await shelf.set("id", id);
    return id;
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
