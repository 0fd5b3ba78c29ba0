// node app.js DIST
// An app under a test's control. Each line of input is the body of an async function to run.
import { createInterface } from "node:readline";

const [dist] = process.argv.slice(2);
const spotter = await import(`${dist}/index.js`);
const { fileStorage } = await import(`${dist}/node.js`);
const AsyncFunction = (async () => {}).constructor;

Object.assign(globalThis, spotter, {
  fileStorage,
  heard: [],
  requests: [],
  // Stands between the client and the server's REST routes.
  network: fetch,
  launch(folder, options) {
    const logged = (url, init) => {
      requests.push(new URL(url).pathname);
      return network(url, init);
    };
    globalThis.client = new Spotter({ storage: fileStorage(folder), fetch: logged, ...options });
    client.onAny((name, data) => void heard.push([name, data]));
    client.on("error", () => {});
    return client.start();
  },
});

createInterface({ input: process.stdin })
  .on("line", async (line) => {
    const { code, values } = JSON.parse(line);
    const run = new AsyncFunction(...Object.keys(values), code);
    const answer = await run(...Object.values(values)).then(
      (value) => ({ value: value ?? null }),
      (error) => ({ error: { ...error, message: error.message } }),
    );
    console.log(JSON.stringify(answer));
  })
  .on("close", () => process.exit());
