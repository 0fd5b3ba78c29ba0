// The browser's storage, which may be full, forbidden, or hold something else than was put there.

let report = console.error;

export const onStorageProblem = (handler) => (report = handler);

/** A shape is a test, a type's name, a list of one shape, or an object of shapes. */
export function fits(value, shape) {
  if (typeof shape === "function") return shape(value);
  if (typeof shape === "string") return typeof value === shape;
  if (Array.isArray(shape)) {
    return Array.isArray(value) && value.every((item) => fits(item, shape[0]));
  }
  if (typeof value !== "object" || value === null || Array.isArray(value)) return false;
  return Object.entries(shape).every(([name, part]) => fits(value[name], part));
}

export const optional = (shape) => (value) => value == null || fits(value, shape);

/** One stored text. While it cannot be stored, it lasts as long as the page. */
export class Stored {
  #unstored;
  #hasFailed = false;

  /** `area` is "localStorage" or "sessionStorage". Even naming one can throw. */
  constructor(area, key) {
    Object.assign(this, { area, key });
  }

  get text() {
    if (this.#unstored !== undefined) return this.#unstored;
    try {
      return window[this.area].getItem(this.key);
    } catch {
      this.#fail("cannot be read");
      return null;
    }
  }

  set text(text) {
    try {
      if (text === null) window[this.area].removeItem(this.key);
      else window[this.area].setItem(this.key, text);
      this.#unstored = undefined;
    } catch {
      this.#unstored = text;
      this.#fail("cannot be stored, so a reload will forget the latest changes");
    }
  }

  load(shape) {
    const { text } = this;
    if (text === null) return null;
    try {
      const value = JSON.parse(text);
      if (fits(value, shape)) return value;
    } catch {
      // It is set aside, like a value of another shape.
    }
    this.setAside();
    this.text = null;
    return null;
  }

  save(value) {
    this.text = JSON.stringify(value);
  }

  setAside() {
    new Stored(this.area, `${this.key}.damaged`).text = this.text;
    report(new Error(`${this.key} was damaged in this browser's storage, and is set aside.`));
  }

  #fail(problem) {
    if (!this.#hasFailed) report(new Error(`${this.key} ${problem}.`));
    this.#hasFailed = true;
  }
}
