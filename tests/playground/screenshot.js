// Takes the README's picture from a running `spotter dev --nodes 2`:
// node screenshot.js "$(command -v chromium)" http://127.0.0.1:8000 ../../docs/playground.png

import { inBrowser } from "./browser.js";

const [executablePath, url, path] = process.argv.slice(2);

await inBrowser(executablePath, url, { reducedMotion: "reduce" }, async (open) => {
  const tab = await open();
  const { page, alex, blake } = tab;
  await tab.match();
  await alex.say("Squats at six? I'm going for 100 today.");
  await blake.shows(".theirs .body", ["Squats at six? I'm going for 100 today."]);
  await blake.say("Stuck at work, but I'll watch.");
  await alex.open("Train");
  await alex.press("Start a workout");
  await blake.open("Train");
  await blake.press("Watch");
  await alex.press("Log set");
  await blake.press("One more!");
  await alex.press("More weight");
  await alex.press("Log set");
  await tab.ticked("record");
  await blake.press("Strong!");
  await blake.open("Chat");
  await blake.say("100 kg! That's a record.");
  await alex.open("Chat");
  await alex.say("Finally. Your turn tomorrow.");
  await alex.root.getByRole("img", { name: "Read" }).nth(1).waitFor();
  await blake.airplane(true);
  await alex.say("Same time, same rack.");
  await alex.open("Train");
  await alex.press("Bench Press");
  await alex.press("Log set");
  await blake.say("In the lift, no signal");
  await blake.say("Save me a rack!");
  await alex.find(".notice").waitFor({ state: "detached" });
  await page.evaluate(() => document.activeElement.blur());
  await page.mouse.move(0, 0);
  await page.screenshot({ path });
});
