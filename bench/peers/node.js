// The Node peer: Socket.IO, its Redis adapter, and one prepared statement for each write.
// With --batch, the writes that arrive while one statement is out share the next.
import { createHash, createHmac, createPublicKey, randomBytes, randomUUID, verify } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createAdapter } from "@socket.io/redis-adapter";
import pg from "pg";
import { createClient, RESP_TYPES } from "redis";
import { Server } from "socket.io";

const { DATABASE_URL, REDIS_URL, SECRET_KEY, PORT } = process.env;
// The planner settings that Spotter's hot writes have.
const options = "-c plan_cache_mode=force_generic_plan -c enable_seqscan=off -c jit=off";
// Idle connections stay open, or it would pay for closing them in a quiet turn.
const pool = new pg.Pool({ connectionString: DATABASE_URL, max: 10, idleTimeoutMillis: 0, options });
// No timer for each command.
const redis = createClient({ url: REDIS_URL, commandOptions: { timeout: undefined } });
const subscriber = redis.duplicate();
await Promise.all([redis.connect(), subscriber.connect()]);
const binary = redis.withTypeMapping({ [RESP_TYPES.BLOB_STRING]: Buffer });

const prepared = (name, text) => async (...values) => (await pool.query({ name, text, values })).rows;
const fromFile = (name) => prepared(name, readFileSync(new URL(`${name}.sql`, import.meta.url), "utf8"));

function batched(statement) {
  let [waiting, isOut] = [[], false];
  async function send() {
    while (waiting.length) {
      const batch = waiting.splice(0, 100);
      const rows = await statement(...batch[0].values.map((_, n) => batch.map(({ values }) => values[n])));
      batch.forEach(({ resolve }, n) => resolve([rows[n]]));
    }
    isOut = false;
  }
  return (...values) =>
    new Promise((resolve) => {
      waiting.push({ values, resolve });
      if (!isOut) setImmediate(send);
      isOut = true;
    });
}

const isBatching = process.argv.includes("--batch");
const write = (name) => (isBatching ? batched(fromFile(`${name}_many`)) : fromFile(name));
const [append, swipe] = [write("append"), write("swipe")];
const owns = prepared("owns", "SELECT FROM workouts WHERE id = $1 AND user_id = $2");
const position = prepared(
  "position",
  `SELECT name AS room, seq::int, ARRAY(SELECT id::text FROM conversations WHERE user_id IN (user_a, user_b)) AS chats
   FROM logins JOIN rooms ON name = 'user:' || user_id
   WHERE id = $1 AND ended_at IS NULL AND expires_at > now()`,
);
const seat = prepared(
  "seat",
  `SELECT ARRAY(
     SELECT 'user:' || blocked_id FROM blocks WHERE user_id = $1
     UNION SELECT 'user:' || user_id FROM blocks WHERE blocked_id = $1
   ) AS apart FROM group_members WHERE (user_id, group_id) = ($1, $2) AND left_at IS NULL`,
);
const alive = prepared("alive", "SELECT FROM logins WHERE id = $1 AND ended_at IS NULL AND expires_at > now()");
const missed = prepared("missed", "SELECT seq::int, name, data FROM room_events WHERE room = $1 AND seq > $2 ORDER BY seq");

const sha256 = (text, encoding = "base64url") => createHash("sha256").update(text).digest(encoding);
const decode = (part) => JSON.parse(Buffer.from(part, "base64url"));
const accessKey = createHmac("sha256", SECRET_KEY).update("access").digest();

async function issueTicket({ headers, method, url }) {
  const token = headers.authorization.slice("DPoP ".length);
  const [head, body, mac] = token.split(".");
  const access = decode(body);
  const [proofHead, proofBody, signature] = headers.dpop.split(".");
  const [{ jwk }, proof] = [decode(proofHead), decode(proofBody)];
  const key = { key: createPublicKey({ key: jwk, format: "jwk" }), dsaEncoding: "ieee-p1363" };
  const valid =
    createHmac("sha256", accessKey).update(`${head}.${body}`).digest("base64url") === mac &&
    access.exp > Date.now() / 1000 &&
    verify("sha256", Buffer.from(`${proofHead}.${proofBody}`), key, Buffer.from(signature, "base64url")) &&
    sha256(JSON.stringify({ crv: jwk.crv, kty: jwk.kty, x: jwk.x, y: jwk.y })) === access.cnf.jkt &&
    proof.htm === method &&
    proof.htu === `http://127.0.0.1:${PORT}${url}` &&
    proof.ath === sha256(token) &&
    Math.abs(proof.iat - Date.now() / 1000) <= 60 &&
    (await redis.set(`proof:${proof.jti}`, "", { NX: true, EX: 121 })) &&
    (await alive(access.sid)).length;
  if (!valid) throw new Error("unauthenticated");
  const ticket = randomBytes(24).toString("base64url");
  const ids = Buffer.from((access.sub + access.sid).replaceAll("-", ""), "hex");
  await redis.set(`ticket:${sha256(ticket, "hex")}`, ids, { EX: 60 });
  return JSON.stringify({ ticket });
}

const http = createServer((request, response) =>
  issueTicket(request).then(
    (body) => response.writeHead(201, { "Content-Length": body.length }).end(body),
    () => response.writeHead(401, { "Content-Length": 0 }).end(),
  ),
);
// The two kinds of this peer share a Redis, and must not hear each other.
const adapter = createAdapter(redis, subscriber, { key: isBatching ? "batching" : "plain" });
const io = new Server(http, { adapter, serveClient: false });
// Socket.IO's advice for memory: let go of the first request.
io.engine.on("connection", (raw) => (raw.request = null));

io.use(async (socket, next) => {
  const ids = await binary.getDel(`ticket:${sha256(socket.handshake.auth.ticket, "hex")}`);
  const [own] = ids ? await position(ids.toString("hex", 16)) : [];
  socket.data = own;
  next(own ? undefined : new Error("invalid ticket"));
});

const NOT_FOUND = { ok: false, error: { code: "not_found" } };

io.on("connection", async (socket) => {
  const { room, seq: head, chats } = socket.data;
  const userId = room.slice("user:".length);
  socket.join([room, ...chats.map((id) => `chat:${id}`)]);

  async function log(room, clientId, name, event, data, ack) {
    const [{ seq }] = await append(room, userId, clientId, name, JSON.stringify(event));
    (socket.data.apart ? io.except(socket.data.apart) : io).to(room).emit(name, { room, seq, ...event });
    ack({ ok: true, data: { number: seq, ...data } });
  }
  // Membership is checked in memory.
  const inChat = (name, handle) =>
    socket.on(name, (request, ack) => {
      const chat = `chat:${request.conversationId}`;
      return socket.rooms.has(chat) ? handle(chat, request, ack) : ack(NOT_FOUND);
    });

  inChat("chat:send", (chat, request, ack) => {
    const message = { id: randomUUID(), senderId: userId, ...request, sentAt: new Date().toISOString() };
    return log(chat, request.clientId, "chat:message", { message }, message, ack);
  });
  inChat("chat:read", (chat, { clientId, ...request }, ack) => {
    const receipt = { userId, ...request };
    return log(chat, clientId, "chat:read", receipt, receipt, ack);
  });
  inChat("chat:typing", (chat, request, ack) => {
    socket.to(chat).emit("chat:typing", { userId, ...request, ttlMs: 6000 });
    ack({ ok: true, data: {} });
  });
  socket.on("deck:swipe", async ({ items: [{ cardId, decision, clientId }] }, ack) => {
    const [{ mutual }] = await swipe(userId, cardId, decision, clientId);
    ack({ ok: true, data: { results: [{ cardId, match: mutual ? {} : null }] } });
  });
  socket.on("workout:log", async ({ clientId, ...set }, ack) => {
    if (socket.data.workout !== set.workoutId && !(await owns(set.workoutId, userId)).length) return ack(NOT_FOUND);
    socket.data.workout = set.workoutId;
    if (socket.data.party) return log(socket.data.party, clientId, "party:set", { userId, set }, set, ack);
    return log(`workout:${set.workoutId}`, clientId, "workout:set", { set }, set, ack);
  });
  socket.on("room:join", async (request, ack) => {
    const [kind, id] = request.room.split(":");
    if (kind === "group") {
      // Membership and blocks are read once, and kept in memory.
      const [member] = await seat(userId, id);
      if (!member) return ack(NOT_FOUND);
      if (member.apart.length) socket.data.apart = member.apart;
    }
    if (kind === "party") socket.data.party = request.room;
    socket.join(kind === "group" ? `chat:${id}` : request.room);
    ack({ ok: true, data: {} });
  });
  const { since } = socket.handshake.auth;
  if (since != null && since < head) {
    for (const { seq, name, data } of await missed(room, since)) socket.emit(name, { room, seq, ...JSON.parse(data) });
  }
  socket.emit("ready", { userId, seq: head });
});

http.listen({ port: Number(PORT), host: "127.0.0.1", backlog: 4096 });
