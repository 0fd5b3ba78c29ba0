// node stories.js CHROMIUM URL STORY

import assert from "node:assert/strict";
import { backstage, inBrowser } from "./browser.js";

const [executablePath, url, name] = process.argv.slice(2);
const MARKUP = `<img src=x onerror="alert(1)"><script>alert(2)</script> &amp; <b>bold</b>`;
const DELIVERED = ".bubble:not(.pending, .refused) .body";

async function tourByKeyboard(open) {
  const tab = await open();
  const { page, alex, blake } = tab;
  await tab.followTour(async (control) => {
    await page.getByRole("button", { name: "Show me" }).press("Enter");
    assert(await control.evaluate((node) => node === document.activeElement));
    const box = await control.boundingBox();
    const sticky = await page.locator("#checklist").boundingBox();
    assert(box.y >= sticky.y + sticky.height && box.y + box.height <= page.viewportSize().height);
    await page.keyboard.press("Enter");
    assert(await page.evaluate(() => document.activeElement !== document.body), "focus is lost");
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  });
  assert.equal(await page.locator("#checklist .done").count(), 11);
  assert.notEqual(await alex.find(".node").textContent(), await blake.find(".node").textContent());
}

async function wholeStory(open) {
  const tab = await open();
  const { page, alex, blake } = tab;
  await tab.online();
  await alex.find(".card").dragTo(blake.find(".card"));
  await alex.sees("Waiting for Blake");
  await blake.press("Train with Alex (demo)");
  await alex.press("Say hello");

  await alex.say(MARKUP);
  await alex.root.getByRole("img", { name: "Sent" }).waitFor();
  await blake.sees(`Alex: ${MARKUP}`);
  await blake.shows(".badge", ["1"]);
  await blake.press("Say hello");
  await blake.shows(DELIVERED, [MARKUP]);
  await alex.root.getByRole("img", { name: "Read" }).waitFor();
  await blake.root.getByRole("textbox").pressSequentially("Hm");
  await alex.sees("typing…");
  assert.equal(await page.locator("main :is(img, script), .body *").count(), 0);

  await alex.open("Train");
  await alex.press("Start a workout");
  await blake.open("Train");
  await blake.press("Watch");
  await alex.press("Log set");
  await blake.shows(".set b", ["97.5 kg × 3"]);
  await blake.press("Strong!");
  await alex.shows(".feed .cheer", ["Blake (demo): Strong!"]);
  await alex.press("More weight");
  await alex.press("Log set");
  await alex.sees("New record: 100 kg × 3");
  await blake.shows(".set.record b", ["100 kg × 3"]);

  await alex.open("Progress");
  await alex.shows(".chart:first-of-type figcaption b", ["100 kg"]);
  assert.equal(await alex.find(".dot").count(), 10);
  await alex.press("Bench Press");
  await alex.shows(".chart:first-of-type figcaption b", ["55 kg"]);
  assert((await alex.find(".bar").count()) >= 9);
  for (const step of ["match", "chat", "watch", "cheer", "record", "progress"])
    await tab.ticked(step);
  assert.equal(await page.locator("[data-step=airplane].done").count(), 0);
  assert.doesNotMatch(await page.locator("#wire").textContent(), /demo-password|eyJ/);

  for (const width of [1205, 1280, 1366]) {
    await page.setViewportSize({ width, height: 720 });
    const boxes = await page
      .locator("#checklist, .phone, .wire")
      .evaluateAll((parts) => parts.map((part) => part.getBoundingClientRect().toJSON()));
    const edges = [0, ...boxes.flatMap(({ left, right }) => [left, right]), width];
    assert.deepEqual(edges, edges.toSorted((a, b) => a - b), `Parts overlap at ${width} px.`);
  }

  await page.getByRole("link", { name: "Mailbox" }).click();
  await page.getByRole("button", { name: "Mail demo_alex a reset link" }).click();
  await page
    .locator(".letter", { hasText: "To demo_alex@example.com" })
    .getByRole("link")
    .first()
    .click();
  await page.locator("input[type=password]").first().waitFor();
}

async function airplaneMode(open) {
  const tab = await open();
  const { page, alex, blake } = tab;
  await tab.match();
  await blake.open("Train");
  await blake.press("Start a workout");
  await alex.open("Train");
  await alex.press("Watch");
  await blake.press("Log set");
  await alex.shows(".set b", ["130 kg × 3"]);

  await alex.airplane(true);
  await alex.press("One more!");
  await blake.press("Less reps");
  await blake.press("Log set");
  await blake.shows(".set:not(.pending) b", ["130 kg × 3", "130 kg × 2"]);
  await alex.shows(".set b", ["130 kg × 3"]);
  for (const phone of [alex, blake]) await phone.open("Chat");
  await alex.say("one");
  await alex.say("two");
  await blake.say("meanwhile");
  await blake.shows(DELIVERED, ["meanwhile"]);

  await page.reload();
  await blake.sees("Online");
  await alex.sees("Outbox: 3 waiting");
  await alex.shows(".bubble .body", ["one", "two"]);
  assert.deepEqual(await alex.wire(""), []);
  const beforeLanding = await page.evaluate(() => sessionStorage["spotter.phones"]);

  await alex.airplane(false);
  for (const phone of [alex, blake]) await phone.shows(DELIVERED, ["meanwhile", "one", "two"]);
  await alex.sees("Back online: 3 sent, 2 caught up");
  await tab.ticked("airplane");
  assert.deepEqual(await alex.wire(":has(.missed)"), ["chat:message", "workout:set"]);
  assert(!(await alex.wire(".call")).includes("chat:history"));

  // The same outbox again, as if its writes had got through and their answers had not.
  await page.goto(`${url}/dev/mailbox`);
  await page.evaluate((earlier) => (sessionStorage["spotter.phones"] = earlier), beforeLanding);
  await page.goto(url);
  await alex.airplane(false);
  await alex.say("three");
  for (const phone of [alex, blake]) {
    await phone.shows(".bubble .body", ["meanwhile", "one", "two", "three"]);
    await phone.open("Train");
    await phone.shows(".set b", ["130 kg × 3", "130 kg × 2"]);
    await phone.shows(".feed .cheer", ["Alex (demo): One more!"]);
  }

  await blake.press("Finish");
  await alex.sees("Finished");
  await alex.press("Stop watching");
  await alex.airplane(true);
  await alex.press("Start a workout");
  await alex.press("More weight");
  await alex.press("Log set");
  await alex.shows(".set.pending b", ["100 kg × 3"]);
  await alex.airplane(false);
  await alex.shows(".set.record b", ["100 kg × 3"]);
  await blake.press("Watch");
  await blake.shows(".set b", ["100 kg × 3"]);
}

async function comingBack(open) {
  const first = await open();
  await first.match();
  await first.alex.say("See you tomorrow");
  await first.ticked("chat");

  const second = await open();
  const { page, alex, blake } = second;
  await second.ticked("chat");
  await alex.root.getByRole("button", { name: "Train with Casey (demo)" }).waitFor();
  await alex.open("Chat");
  await alex.say("From the other tab");
  for (const phone of [alex, first.alex, first.blake]) {
    await phone.shows(DELIVERED, ["See you tomorrow", "From the other tab"]);
  }
  await alex.airplane(true);
  await alex.say("Too late");

  await page.goto(`${url}/dev/mailbox`);
  const aged = await backstage(
    await page.evaluate(() => JSON.parse(sessionStorage["spotter.phones"])),
  );
  await page.evaluate(
    (phones) => (sessionStorage["spotter.phones"] = JSON.stringify(phones)),
    aged,
  );
  await page.goto(url);
  await alex.airplane(false);
  await second.online();
  const ticket = "POST /api/ws/generateticket";
  assert.deepEqual(await alex.wire(".http"), [ticket, "POST /api/auth/refresh", ticket]);
  await alex.shows(".refused .body", ["Too late"]);
  await alex.press("Reopen");
  await alex.press("Not sent. Try again");
  await blake.open("Chat");
  await blake.shows(DELIVERED, ["See you tomorrow", "From the other tab", "Too late"]);
  const signingIn = [ticket, "POST /api/auth/refresh", "POST /api/auth/login", ticket];
  assert.deepEqual(await blake.wire(".http"), [...signingIn, "POST /api/bootstrap/get"]);

  const before = await alex.find(".caption small").textContent();
  await page.getByRole("button", { name: "Start over" }).click();
  for (const tab of [first, second]) {
    await tab.alex.root.getByRole("button", { name: "Pass on Blake (demo)" }).waitFor();
    assert.notEqual(await tab.alex.find(".caption small").textContent(), before);
    assert.equal(await tab.page.locator("#checklist .done").count(), 0);
  }
  await alex.press("Pass on Blake (demo)");
  await alex.sees("You passed on Blake");
  await page.locator("#start-over[data-next]").waitFor();

  await first.page.close();
  await page.evaluate(() => (localStorage["spotter.server"] = "another data folder"));
  await page.reload();
  await page.locator("#alex [data-cue=yes][data-next]").waitFor();
}

async function limits(open) {
  const tab = await open();
  const { page, alex, blake } = tab;
  await tab.match();
  await alex.airplane(true);
  await page.evaluate(() => {
    const field = document.querySelector("#alex .composer input");
    for (let number = 1; number <= 1001; number++) {
      field.oninput({ target: { value: `Message ${number}` } });
      field.form.onsubmit(new Event("submit"));
    }
  });
  await alex.sees("The outbox holds 1000 writes.");
  await alex.sees("Outbox: 1000 waiting");
  assert.equal(await alex.find(".composer input").inputValue(), "Message 1001");
  assert.equal(await page.locator("#wire li").count(), 300);

  const many = Array.from({ length: 101 }, (_, n) => ({ subject: n, text: "", body: "" }));
  await page.route(/dev\/(mail|push)$/, (route) => route.fulfill({ json: many }));
  await page.goto(`${url}/dev/mailbox`);
  for (const list of ["#mail", "#pushes"]) {
    await page.locator(`${list} .letter`).first().waitFor();
    assert.equal(await page.locator(`${list} .letter`).count(), 100);
  }

  await page.evaluate(() => {
    const phones = JSON.parse(sessionStorage["spotter.phones"]);
    const [alex, blake] = Object.values(phones);
    alex.client.outbox = [];
    const older = (_, n) => ({ number: n - 200, body: `Old ${n}`, sentAt: new Date() });
    blake.chat.messages = Array.from({ length: 200 }, older);
    sessionStorage["spotter.phones"] = JSON.stringify(phones);
  });
  await page.goto(url);
  await blake.say("The newest");
  const kept = Array.from({ length: 199 }, (_, n) => `Old ${n + 1}`);
  await blake.shows(DELIVERED, [...kept, "The newest"]);
}

async function gaps(open) {
  const tab = await open();
  const { page, alex, blake } = tab;
  // Blake's socket loses the next frame that has this text in it.
  await page.addInitScript(() => {
    const { set } = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage");
    Object.defineProperty(WebSocket.prototype, "onmessage", {
      set(handler) {
        const lossy = (message) => {
          const [, blake] = JSON.parse(localStorage["spotter.pair"]);
          this.isBlakes ||= message.data.startsWith(`42["ready",{"userId":"${blake.id}"`);
          if (this.isBlakes && window.lose && message.data.includes(lose)) window.lose = null;
          else handler(message);
        };
        set.call(this, handler && lossy);
      },
    });
  });
  await tab.online();
  await page.reload();
  await tab.match();
  await page.evaluate(() => (window.lose = `"body":"one"`));
  for (const text of ["one", "two"]) await alex.say(text);
  await blake.shows(DELIVERED, ["one", "two"]);

  for (const phone of [alex, blake]) await phone.open("Train");
  await alex.press("Start a workout");
  await blake.press("Watch");
  await alex.press("Log set");
  await blake.find(".set b").waitFor();
  await page.evaluate(() => (window.lose = `["workout:set"`));
  for (let sets = 0; sets < 2; sets++) await alex.press("Log set");
  await blake.find(".set b").nth(2).waitFor();
  assert.equal((await blake.wire(".call")).filter((name) => name === "connect").length, 3);
}

async function badStorage(open) {
  const tab = await open();
  const { page, alex, blake } = tab;
  const reloadAfter = async (damage, problem) => {
    await page.goto(`${url}/dev/mailbox`);
    await page.evaluate(damage);
    await page.goto(url);
    await page.locator("#problem", { hasText: problem }).waitFor();
    await tab.online();
  };
  await tab.match();
  await alex.airplane(true);
  for (const text of ["one", "two", "three"]) await alex.say(text);
  await reloadAfter(() => {
    const phones = JSON.parse(sessionStorage["spotter.phones"]);
    const [alex, blake] = Object.values(phones);
    alex.client.outbox[1] = null;
    blake.client.login.key.d = "cut";
    sessionStorage["spotter.phones"] = JSON.stringify(phones);
  }, "spotter.phones was damaged");
  await blake.open("Chat");
  await blake.shows(DELIVERED, ["one", "three"]);
  assert.match(await page.evaluate(() => sessionStorage["spotter.phones.damaged"]), /"cut"/);

  await reloadAfter(() => {
    sessionStorage["spotter.phones"] = sessionStorage["spotter.phones"].slice(0, 99);
    localStorage["spotter.done"] = "7";
  }, "was damaged");
  await reloadAfter(() => (localStorage["spotter.pair"] = "[{}]"), "spotter.pair was damaged");

  await page.addInitScript(() => {
    Storage.prototype.getItem = Storage.prototype.setItem = () => {
      throw new Error("Neither readable nor writable.");
    };
  });
  await page.reload();
  await page.locator("#problem", { hasText: "cannot be" }).waitFor();
  await tab.match();
  await alex.say("Without storage");
  await blake.shows(DELIVERED, ["Without storage"]);
  await tab.ticked("chat");
}

async function together(open) {
  const tab = await open();
  const { page, alex, blake } = tab;
  const both = [alex, blake];
  const fill = (label, text) => alex.root.getByLabel(label, { exact: true }).fill(text);
  const choose = (phone, buffer) =>
    phone.find("[type=file]").setInputFiles({ name: "rack.png", mimeType: "image/png", buffer });
  const widthOf = (phone, sender) =>
    phone.root.getByAltText(`Picture from ${sender}`).evaluate(async (picture) => {
      await picture.decode();
      return picture.naturalWidth;
    });
  await tab.match();

  // A group, an invitation and a picture all wait behind each other, through a reload.
  await alex.airplane(true);
  await alex.open("Groups");
  await fill("Name of a new group", MARKUP);
  await alex.press("Create group");
  await alex.press("Invite");
  await alex.press("Demo picture");
  await page.reload();
  await alex.sees("Outbox: 3 waiting");
  await alex.find(".pending img").waitFor();
  await alex.airplane(false);
  await blake.open("Groups");
  await blake.shows(".invitation b", [MARKUP]);
  await alex.sees("1 member");
  await blake.press("Accept");
  for (const phone of both) await phone.sees("2 members");
  assert.equal(await widthOf(blake, "Alex"), 720);

  await blake.airplane(true);
  await blake.act(0, "🔥");
  await blake.act(0, "Reply");
  await blake.say("Looks hevy");
  await blake.shows(".reaction", ["🔥 1"]);
  await alex.shows(".reaction", []);
  await blake.airplane(false);
  await alex.shows(".reaction", ["🔥 1"]);
  await alex.shows(".bubble .quote > *", ["Alex", "Sent a picture"]);
  await blake.shows(DELIVERED, ["Looks hevy"]);
  await alex.act(1, "👍");
  await blake.act(1, "Edit");
  await blake.root.getByRole("textbox").pressSequentially("y");
  await alex.sees("Blake is typing…");
  await blake.say(MARKUP);
  for (const phone of both) {
    await phone.shows(DELIVERED, [MARKUP]);
    await phone.shows(".edited", ["edited"]);
    await phone.shows(".reaction", ["🔥 1", "👍 1"]);
  }
  await alex.find(".more").last().click();
  await blake.press("🔥 1");
  await alex.shows(".reaction", ["👍 1"]);

  await choose(blake, Buffer.from("No picture"));
  await blake.sees("This browser cannot read that file as a picture.");
  await choose(blake, await page.screenshot());
  assert.equal(await widthOf(alex, "Blake"), 1024);

  await alex.airplane(true);
  for (const phone of both) await phone.open("Meetups");
  await fill("Title", MARKUP);
  await alex.press("Host a meetup");
  await alex.press("Invite Blake");
  await alex.airplane(false);
  await blake.shows(".meetup header b", [MARKUP]);
  await alex.press("Casey joins");
  await alex.shows(".taken", ["2 of 3 places taken"]);
  await alex.press("Drew joins");
  await blake.press("Join the waiting list");
  await blake.sees("No. 1 in line");
  await blake.shows(".seats .name", []);
  await alex.sees("Waiting list: Blake (demo)");

  // The promotion does not need Blake's phone, which catches up on it.
  await blake.airplane(true);
  await alex.press("Casey leaves");
  const going = ["Alex (demo)", "Drew (demo)", "Blake (demo)"];
  await alex.shows(".seats .name", going);
  await blake.sees("No. 1 in line");
  await blake.airplane(false);
  await blake.shows(".seats .name", going);
  assert((await blake.wire(":has(.missed)")).includes("meetup:promoted"));
  for (const phone of both) await phone.press("Open chat");
  await blake.say("Made it");
  await alex.shows(DELIVERED, ["Made it"]);
  await blake.press("All groups");

  for (const step of ["group", "picture", "meetup"]) await tab.ticked(step);
  assert.equal(await page.locator("main :is(img:not(.picture), script), .body *").count(), 0);
  assert.doesNotMatch(await page.locator("#wire").textContent(), /demo-password|eyJ|base64/);

  await alex.airplane(true);
  for (let pictures = 0; pictures < 6; pictures++) await alex.press("Demo picture");
  await alex.sees("The outbox holds 5 pictures.");
  await alex.shows(".outbox code", Array(5).fill("chat:send"));
}

async function party(open) {
  const markup = `<img src=x onerror=alert(1)><b>bold</b>`;
  const tab = await open();
  const { page, alex, blake } = tab;
  const both = [alex, blake];
  const totals = async (...texts) => {
    for (const phone of both) await phone.shows(".standings b", texts);
  };
  await tab.match();
  await backstage({ username: await blake.find(".caption small").textContent(), name: markup });
  for (const phone of both) await phone.open("Train");
  await alex.press("Share a bar with Blake");
  await blake.press("Accept");
  await alex.shows(".turn h4, .load b", ["Your turn", "97.5 kg × 5"]);
  await blake.shows(".plates", ["Each side: 25 + 10 + 2.5 + 1.25 kg on"]);
  await alex.shows(".standings .name", ["Alex (demo)", markup]);

  await alex.press("Log set");
  await alex.shows(".turn h4, .load b", [`${markup} is up`, "130 kg × 5"]);
  await blake.shows(".plates", ["Each side: 10 + 2.5 + 1.25 kg off, 25 + 5 kg on"]);
  await blake.press("Skip");
  await alex.sees("Your turn");
  await blake.root.getByRole("timer").getByText(/Rest 1:2\d/).waitFor();
  await blake.press("End rest");
  await alex.sees("Ready");

  // Blake loses the signal in his own turn. Alex skips him, and his sets wait through a reload.
  await alex.press("Log set");
  await totals("2 sets · 975 kg", "0 sets · 0 kg");
  await blake.sees("Your turn");
  await blake.airplane(true);
  for (const control of ["Log set", "Less reps", "Log set", "Skip"]) await blake.press(control);
  await alex.sees(`${markup} is up`);
  await alex.press("Skip");
  await alex.sees("Your turn");
  await alex.press("Log set");
  await alex.shows(".standings b", ["3 sets · 1,462.5 kg", "0 sets · 0 kg"]);
  await page.reload();
  await blake.sees("2 sets waiting");
  await blake.shows(".standings b", ["2 sets · 975 kg", "0 sets · 0 kg"]);
  await blake.airplane(false);
  await totals("3 sets · 1,462.5 kg", "2 sets · 1,170 kg");
  await blake.find(".outbox").waitFor({ state: "detached" });
  // Neither the sets nor the skip of an earlier turn have moved this one.
  await blake.shows(".turn h4", ["Your turn"]);
  assert.equal((await alex.wire(".event")).filter((name) => name === "party:turn").length, 0);

  await alex.press("Finish");
  await blake.sees("Finished");
  await blake.press("Finish");
  for (const phone of both) await phone.sees("Party finished: 2,632.5 kg together");
  await totals("3 sets · 1,462.5 kg", "2 sets · 1,170 kg");
  await tab.ticked("party");
  assert.equal(await page.locator("main :is(img, script), .name *, .turn h4 *").count(), 0);

  // A party that has ended by the time of the answer costs none of the sets behind that answer.
  await alex.press("Share a bar with Blake");
  await blake.sees("You are invited");
  await blake.airplane(true);
  for (const control of ["Accept", "Log set"]) await blake.press(control);
  await alex.press("Finish");
  await alex.sees("Party finished: 0 kg together");
  await blake.airplane(false);
  await blake.shows("h3, .set:not(.pending) .ordinal", ["Strength session", "1"]);
}

const STORIES = {
  party: [party],
  together: [together],
  gaps: [gaps],
  storage: [badStorage],
  tour: [tourByKeyboard, { viewport: { width: 360, height: 740 } }],
  whole: [wholeStory],
  airplane: [airplaneMode],
  return: [comingBack],
  limits: [limits],
};
const [story, options] = STORIES[name];
await inBrowser(executablePath, url, { reducedMotion: "reduce", ...options }, story);
