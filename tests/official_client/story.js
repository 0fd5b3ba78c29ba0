// node story.js URL_A URL_B PARSER TRANSPORTS_A TRANSPORTS_B
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { io } from "socket.io-client";
import { Phone, until } from "./phone.js";

const [urlA, urlB, parsers, ...transports] = process.argv.slice(2);
const [alex, blake] = [urlA, urlB].map(
  (url, i) => new Phone(url, { parser: parsers.split(",")[i], transports: transports[i].split(",") }),
);
const range = (count) => Array.from({ length: count }, (_, i) => i);

// Sign up and match across the nodes.
const activity = `a${randomUUID().slice(0, 8)}`;
for (const phone of [alex, blake]) {
  await phone.signUp();
  await phone.connect();
  await phone.call("profile:update", { name: "Demo", birthDate: "1990-01-01", skillLevel: "pro", bio: undefined });
  await phone.call("preferences:set", { activities: [activity] });
  await phone.call("location:set", { lat: 40.4, lon: -3.7 });
}
for (const phone of [alex, blake]) {
  const { deckToken, cards } = await phone.call("deck:get");
  await phone.call("deck:swipe", { deckToken, items: [{ cardId: cards[0].id, decision: "yes", clientId: randomUUID() }] });
}
const { conversationId, partner } = (await alex.hear("match:new")).match;
assert.equal(partner.id, blake.id);
assert.equal((await blake.hear("match:new")).match.conversationId, conversationId);
for (const phone of [alex, blake]) {
  const last = phone.options.transports.at(-1);
  await until(() => phone.socket.io.engine.transport.name === last, `the transport ${last}`);
}

// Messages, typing and receipts.
const message = (body) => ({ conversationId, body, clientId: randomUUID() });
await alex.call("chat:typing", { conversationId, typing: true });
assert.equal((await blake.hear("chat:typing")).userId, alex.id);
const first = await alex.call("chat:send", message("Squats? 🏋️‍♀️ \u001e"));
assert.deepEqual((await blake.hear("chat:message")).message, first);
await blake.call("chat:read", { conversationId, number: first.number });
assert.equal((await alex.hear("chat:read")).number, 1);

// One watches the other's sets.
const [squat] = (await alex.call("exercise:search", { query: "squat" })).exercises;
const startedAt = new Date(Date.now() - 60_000);
const workout = await alex.call("workout:start", { visibility: "partners", startedAt });
assert.equal(new Date(workout.startedAt).getTime(), startedAt.getTime());
assert.deepEqual((await blake.call("room:join", { room: workout.room })).state.sets, []);
const set = { workoutId: workout.id, exerciseId: squat.id, reps: 5 };
const logged = await alex.call("workout:log", { ...set, weightKg: 102.5 });
assert.deepEqual((await blake.hear("workout:set")).set, logged);

// Bad input is answered, and the socket lives on.
let deep = {};
for (let i = 0; i < 1200; i++) deep = { a: deep };
const bad = [
  ["workout:log", { ...set, weightKg: Buffer.from("binary") }],
  ["chat:send", message("nul \u0000")],
  ["chat:send", { ...message("deep"), deep }],
  ["chat:send", message("x".repeat(600_000))],
];
if (alex.options.parser) bad.push(["workout:log", { ...set, weightKg: NaN }]);
for (const [name, payload] of bad) {
  const { error } = await alex.socket.timeout(30_000).emitWithAck(name, payload);
  assert.ok(["invalid", "too_large"].includes(error.code), JSON.stringify(error));
}

// Blake sends without seeing the acknowledgements, goes offline, and misses 200 messages.
const outbox = range(50).map((i) => message(`b${i}`));
for (const unacknowledged of outbox.slice(0, 5)) blake.socket.emit("chat:send", unacknowledged);
await alex.hear("chat:message", 2);
blake.socket.disconnect();
await Promise.all(range(200).map((i) => alex.call("chat:send", message(`a${i}`))));
const resent = Promise.all(outbox.map((again) => blake.call("chat:send", again)));
blake.socket.connect();
await resent;

for (const phone of [alex, blake]) {
  await phone.hear("chat:message", 251);
  await phone.call("chat:list");
  const messages = phone.heard("chat:message").map((event) => event.message);
  assert.deepEqual(messages.map((m) => m.number), range(251).map((i) => i + 1));
  const bodiesOf = (sender) => messages.slice(1).filter((m) => m.senderId === sender.id).map((m) => m.body);
  assert.deepEqual(bodiesOf(alex), range(200).map((i) => `a${i}`));
  assert.deepEqual(bodiesOf(blake), range(50).map((i) => `b${i}`));
  const seqs = phone.events.filter((event) => event.room === `user:${phone.id}`).map((event) => event.seq);
  assert.deepEqual(seqs, seqs.map((_, i) => i + 1));
}

// A refused connection and a server's disconnect both decode.
const stranger = io(urlA, { ...alex.options, auth: { ticket: "made up" } });
const refusal = await new Promise((resolve) => stranger.on("connect_error", resolve));
assert.match(refusal.message, /invalid/);
assert.equal(refusal.data.code, "unauthenticated");
for (const phone of [alex, blake]) {
  const reason = new Promise((resolve) => phone.socket.on("disconnect", resolve));
  await phone.request("POST", "/api/auth/logout", {}, { "x-refresh-token": phone.refreshToken });
  assert.equal(await reason, "io server disconnect");
  assert.equal(phone.heard("login:ended")[0].reason, "logout");
}
console.log("the story held");
process.exit(0);
