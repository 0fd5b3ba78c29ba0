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

/** JSON values under a prefix. */
export class Shelf {
  constructor(
    private readonly storage: KeyValueStorage,
    private readonly prefix: string,
  ) {}

  within(name: string): Shelf {
    return new Shelf(this.storage, this.key(name));
  }

  async get<Value>(name: string | number): Promise<Value | undefined> {
    const text = await this.storage.getItem(this.key(name));
    return text == null ? undefined : JSON.parse(text);
  }

  async set(name: string | number, value: unknown): Promise<void> {
    if (value === undefined) await this.storage.removeItem(this.key(name));
    else await this.storage.setItem(this.key(name), JSON.stringify(value));
  }

  private key(name: string | number): string {
    return `${this.prefix}.${name}`;
  }
}
