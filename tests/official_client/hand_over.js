// node hand_over.js URL_A URL_B PID_OF_NODE_A
import assert from "node:assert/strict";
import { Phone } from "./phone.js";

const [urlA, urlB, pid] = process.argv.slice(2);
const phone = new Phone(urlA, { parser: "json", transports: ["websocket"] });
await phone.signUp();
await phone.connect();

// All that a load balancer does: the next attempt goes to the other node.
phone.socket.io.on("reconnect_attempt", () => (phone.url = phone.socket.io.uri = urlB));
const reason = new Promise((resolve) => phone.socket.on("disconnect", resolve));
process.kill(Number(pid), "SIGTERM");
assert.equal(await reason, "transport close");
await phone.hear("ready", 2);
await phone.call("chat:list");
console.log("it came back");
process.exit(0);
