/** Ordering and pausing. */

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 15_000;

/** Runs tasks one at a time, in the order given. A failure is its own caller's alone. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();

  take<Value>(task: () => Promise<Value>): Promise<Value> {
    const done = this.last.then(task);
    this.last = done.catch(() => {});
    return done;
  }
}

/** Sleep that can be cut short. */
export class Alarm {
  private readonly sleepers = new Set<() => void>();

  sleep(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = () => {
        clearTimeout(timer);
        this.sleepers.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, ms);
      this.sleepers.add(wake);
    });
  }

  ring(): void {
    for (const wake of [...this.sleepers]) wake();
  }
}

/** Grows with each failure, and is spread so that a gym's phones do not all return at once. */
export function backoff(failures: number, atLeastMs?: number | null): number {
  const pause = Math.min(FIRST_PAUSE_MS * 2 ** failures, LONGEST_PAUSE_MS);
  return (atLeastMs ?? 0) + pause * (0.5 + Math.random() / 2);
}

export interface Deferred<Value> {
  promise: Promise<Value>;
  resolve(value: Value): void;
  reject(error: unknown): void;
}

export function deferred<Value>(): Deferred<Value> {
  let settlers!: Omit<Deferred<Value>, "promise">;
  const promise = new Promise<Value>((resolve, reject) => {
    settlers = { resolve, reject };
  });
  // Nobody has to be waiting.
  promise.catch(() => {});
  return { promise, ...settlers };
}
