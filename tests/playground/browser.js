// Chromium, and the playground as a visitor handles it.

import assert from "node:assert/strict";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
];
const PATIENCE_MS = 30_000;

/** Fails if the story does, or if a page throws, breaks its policy or asks another host. */
export async function inBrowser(executablePath, url, options, story) {
  const browser = await chromium.launch({ executablePath, args: QUIET });
  const context = await browser.newContext({ viewport: { width: 1440, height: 810 }, ...options });
  context.setDefaultTimeout(PATIENCE_MS);
  const problems = [];
  context.on("weberror", (error) => problems.push(error.error().stack));
  context.on("dialog", (dialog) => problems.push(`dialog: ${dialog.message()}`));
  context.on(
    "console",
    (line) => /Content.Security|Trusted/.test(line.text()) && problems.push(line.text()),
  );
  context.on("request", (request) => {
    const { protocol, hostname } = new URL(request.url());
    const isInMemory = protocol === "blob:" || protocol === "data:";
    if (!isInMemory && hostname !== new URL(url).hostname) problems.push(request.url());
  });
  const open = async () => {
    const page = await context.newPage();
    await page.goto(url);
    return new Tab(page);
  };
  try {
    await story(open);
  } catch (error) {
    for (const page of context.pages()) console.error(await page.locator("body").innerText());
    console.error(problems);
    throw error;
  } finally {
    await browser.close();
  }
  assert.deepEqual(problems, []);
}

class Tab {
  constructor(page) {
    this.page = page;
    this.alex = new Phone(page, "Alex");
    this.blake = new Phone(page, "Blake");
  }

  async online() {
    for (const phone of [this.alex, this.blake]) await phone.sees("Online");
  }

  async match() {
    await this.alex.press("Train with Blake (demo)");
    await this.blake.press("Train with Alex (demo)");
    for (const phone of [this.alex, this.blake]) await phone.press("Say hello");
  }

  ticked(step) {
    return this.page.locator(`[data-step=${step}].done`).waitFor();
  }

  /** Does what the checklist points at, and nothing else, until every step is ticked. */
  async followTour(act) {
    const cue = this.page.locator("[data-next]");
    for (let moves = 0; moves < 100; moves++) {
      await this.page.locator("[data-next], .hint.complete").first().waitFor();
      if (await this.page.locator(".hint.complete").count()) return moves;
      const control = await cue.elementHandle();
      await act(control);
      await this.page.waitForFunction(isSettled);
    }
    assert.fail("The tour goes round in circles.");
  }
}

/** No call awaits its answer, and nothing has crossed the wire since the last look. */
function isSettled() {
  const rows = [...document.querySelectorAll("#wire li")];
  const isWaiting = rows.some(
    (row) => row.matches(".call, .http") && !row.querySelector(".outcome").textContent,
  );
  if (isWaiting || rows[0] !== window.newestRow)
    Object.assign(window, { newestRow: rows[0], quietFrames: 0 });
  return window.quietFrames++ > 5;
}

class Phone {
  constructor(page, name) {
    this.page = page;
    this.name = name;
    this.root = page.getByRole("region", { name: `${name}'s phone` });
  }

  find(selector) {
    return this.root.locator(selector);
  }

  sees(text) {
    return this.root.getByText(text, { exact: true }).first().waitFor();
  }

  press(name) {
    return this.root.getByRole("button", { name, exact: true }).click();
  }

  open(screen) {
    return this.root.getByRole("navigation").getByRole("button", { name: screen }).click();
  }

  airplane(isOn) {
    return this.root.getByRole("switch", { name: "Airplane mode" }).setChecked(isOn);
  }

  async say(text) {
    await this.root.getByRole("textbox", { name: "Message" }).fill(text);
    await this.page.keyboard.press("Enter");
  }

  /** Presses one of the actions of the message at this place, counted from the end if negative. */
  async act(place, name) {
    const message = this.find(".bubble").nth(place);
    await message.getByRole("button", { name: "Message actions" }).click();
    await message.locator(".actions").getByRole("button", { name }).click();
  }

  /** Waits until exactly these texts stand at the selector, in this order. */
  async shows(selector, texts) {
    const holds = ([all, wanted]) =>
      JSON.stringify([...document.querySelectorAll(all)].map((node) => node.textContent)) ===
      wanted;
    const scoped = `#${this.name.toLowerCase()} :is(${selector})`;
    await this.page.waitForFunction(holds, [scoped, JSON.stringify(texts)]).catch(() => {});
    assert.deepEqual(await this.find(selector).allTextContents(), texts);
  }

  /** The names in this phone's rows of the wire panel, oldest first. */
  async wire(selector) {
    const rows = this.page.locator(`#wire li${selector}`, {
      has: this.page.locator(`.who:text-is("${this.name}")`),
    });
    return (await rows.locator("code").allTextContents()).reverse();
  }
}

/** Has the Python side do something behind the page's back, and waits for its answer. */
export async function backstage(request) {
  console.log(JSON.stringify(request));
  for await (const line of createInterface({ input: process.stdin })) return JSON.parse(line);
}
