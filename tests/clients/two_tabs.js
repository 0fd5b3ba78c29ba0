// node two_tabs.js CHROMIUM URL USERNAME PASSWORD

import assert from "node:assert/strict";
import { inBrowser } from "../playground/browser.js";

const [executablePath, url, ...credentials] = process.argv.slice(2);
const start = () => client.start().catch((error) => error.code);

await inBrowser(executablePath, url, {}, async (open) => {
  const { page } = await open();
  await page.evaluate((credentials) => client.signIn(...credentials), credentials);
  await page.evaluate(() => client.call("workout:start", { name: "Online" }));
  await page.evaluate(() => client.disconnect());
  await page.evaluate(() => client.queue("workout:start", { name: "Before a reload" }));

  await page.reload();
  await page.evaluate(() => client.disconnect());
  assert.equal(await page.evaluate(start), true);
  const { page: second } = await open();
  assert.equal(await second.evaluate(start), "conflict");

  await page.close();
  assert.equal(await second.evaluate(start), true);
  await second.evaluate(() => client.call("workout:start", { name: "In another tab" }));
  await second.evaluate(async () => {
    await client.close();
    window.client = new client.constructor(client.options);
  });
  assert.equal(await second.evaluate(start), true);
});
