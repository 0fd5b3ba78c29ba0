import { StorageError } from "./errors.js";
import { isFields, listOf, type Shape } from "./shapes.js";
import { Turns } from "./waiting.js";

const MAX_DAMAGED = 100;
// On the global object, since Fast Refresh can load this module a second time.
const TURNS = Symbol.for("spotter.turns");

/** Where the client keeps what must outlive the app. `localStorage` and AsyncStorage fit as is. */
export interface KeyValueStorage {
  getItem(key: string): string | null | Promise<string | null>;
  /** Replaces the value whole or not at all. */
  setItem(key: string, value: string): unknown;
  removeItem(key: string): unknown;
}

/** Forgets everything when the process ends. */
export function memoryStorage(): KeyValueStorage {
  const items = new Map<string, string>();
  return {
    getItem: (key) => items.get(key) ?? null,
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
  };
}

interface Found<Value> {
  value?: Value;
  /** What is damaged has been set aside. What is unreadable stays, and may be read later. */
  fault?: "damaged" | "unreadable";
}

/** JSON values under a prefix, any of which may come back cut short, or not at all. */
export class Shelf {
  private readonly unreadable = new Set<string>();

  constructor(
    private readonly storage: KeyValueStorage,
    private readonly prefix: string,
    private readonly failed: (error: unknown) => void,
  ) {}

  /** Shared by every client in this process that has a shelf of this name. */
  get turns(): Turns {
    const shared = globalThis as { [TURNS]?: Record<string, Turns> };
    shared[TURNS] ??= {};
    shared[TURNS][this.prefix] ??= new Turns();
    return shared[TURNS][this.prefix] as Turns;
  }

  within(name: string): Shelf {
    return new Shelf(this.storage, this.key(name), this.failed);
  }

  async get<Value>(name: string | number, shape: Shape<Value>): Promise<Value | undefined> {
    return (await this.read(name, shape)).value;
  }

  async read<Value>(name: string | number, shape: Shape<Value>): Promise<Found<Value>> {
    const key = this.key(name);
    let text: string | null;
    try {
      text = await this.storage.getItem(key);
    } catch (cause) {
      // If this throws too, the storage is locked, and going on would overwrite what it holds.
      await this.storage.getItem(this.key("probe"));
      if (!this.unreadable.has(key)) this.report("It cannot be read.", name, cause);
      this.unreadable.add(key);
      return { fault: "unreadable" };
    }
    if (text == null) return {};
    const value = parsed(text);
    if (shape(value)) return { value };
    this.report("It is damaged, and was set aside.", name);
    await this.setAside(name, text).catch(() => {});
    return { fault: "damaged" };
  }

  async set(name: string | number, value: unknown): Promise<void> {
    if (value === undefined) await this.storage.removeItem(this.key(name));
    else await this.storage.setItem(this.key(name), JSON.stringify(value));
  }

  /** For what the client can go on without. Tells whether it was stored. */
  async trySet(name: string | number, value: unknown): Promise<boolean> {
    try {
      await this.set(name, value);
      return true;
    } catch (cause) {
      this.report("It could not be stored.", name, cause);
      return false;
    }
  }

  eraseDamaged(): Promise<void> {
    return this.set("damaged", undefined);
  }

  report(problem: string, name?: string | number, cause?: unknown): void {
    this.failed(
      new StorageError(name === undefined ? this.prefix : this.key(name), problem, cause),
    );
  }

  private async setAside(name: string | number, text: string): Promise<void> {
    const earlier = parsed((await this.storage.getItem(this.key("damaged"))) ?? "");
    const all = [...(listOf(isFields)(earlier) ? earlier : []), { key: this.key(name), text }];
    await this.set("damaged", all.slice(-MAX_DAMAGED));
    await this.set(name, undefined);
  }

  private key(name: string | number): string {
    return `${this.prefix}.${name}`;
  }
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
