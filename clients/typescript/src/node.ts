/** What only Node can offer. */

import { mkdir, open, readFile, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import type { KeyValueStorage } from "./storage.js";

/** A file for each key, which only this user can read. */
export function fileStorage(folder: string): KeyValueStorage {
  const pathOf = (key: string) => join(folder, encodeURIComponent(key));
  return {
    async getItem(key) {
      try {
        return await readFile(pathOf(key), "utf8");
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === "ENOENT") return null;
        throw error;
      }
    },
    async setItem(key, value) {
      await mkdir(folder, { recursive: true, mode: 0o700 });
      // A kill in the middle leaves the old value.
      const draft = `${pathOf(key)}~`;
      const file = await open(draft, "w", 0o600);
      try {
        await file.writeFile(value);
        await file.sync();
      } finally {
        await file.close();
      }
      await rename(draft, pathOf(key));
    },
    removeItem: (key) => rm(pathOf(key), { force: true }),
  };
}
