// The Node peer: Socket.IO, its Redis adapter, and pg with prepared statements.
import { createHash, createHmac, createPublicKey, randomBytes, verify } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createAdapter } from "@socket.io/redis-adapter";
import pg from "pg";
import { createClient, RESP_TYPES } from "redis";
import { Server } from "socket.io";

const { DATABASE_URL, REDIS_URL, SECRET_KEY, PORT } = process.env;
// The planner settings that Spotter's hot writes have.
const options = "-c plan_cache_mode=force_generic_plan -c enable_seqscan=off -c jit=off";
const pool = new pg.Pool({ connectionString: DATABASE_URL, max: 10, options });
// No timer for each command.
const redis = createClient({ url: REDIS_URL, commandOptions: { timeout: undefined } });
const subscriber = redis.duplicate();
await Promise.all([redis.connect(), subscriber.connect()]);
const binary = redis.withTypeMapping({ [RESP_TYPES.BLOB_STRING]: Buffer });

const prepared = (name, text) => async (...values) => (await pool.query({ name, text, values })).rows;
const fromFile = (name) => prepared(name, readFileSync(new URL(`${name}.sql`, import.meta.url), "utf8"));
const [send, log] = [fromFile("send"), fromFile("log")];
const position = prepared(
  "position",
  `SELECT name AS room, seq::int FROM logins JOIN rooms ON name = 'user:' || user_id
   WHERE id = $1 AND ended_at IS NULL AND expires_at > now()`,
);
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
    (await position(access.sid)).length;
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
const io = new Server(http, { adapter: createAdapter(redis, subscriber), serveClient: false });
// Socket.IO's advice for memory: let go of the first request.
io.engine.on("connection", (raw) => (raw.request = null));

io.use(async (socket, next) => {
  const ids = await binary.getDel(`ticket:${sha256(socket.handshake.auth.ticket, "hex")}`);
  const [own] = ids ? await position(ids.toString("hex", 16)) : [];
  socket.data = own;
  next(own ? undefined : new Error("invalid ticket"));
});

function announce(rows, name, field, ack) {
  const data = JSON.parse(rows[0].json);
  for (const { room, seq } of rows) if (room) io.to(room).emit(name, { room, seq, [field]: data });
  ack({ ok: true, data });
}

io.on("connection", async (socket) => {
  const { room, seq: head } = socket.data;
  const userId = room.slice("user:".length);
  socket.join(room);
  socket.on("chat:send", async ({ conversationId, body, clientId }, ack) =>
    announce(await send(userId, conversationId, body, clientId), "chat:message", "message", ack),
  );
  socket.on("workout:log", async ({ workoutId, exerciseId, reps, weightKg, clientId }, ack) =>
    announce(await log(userId, workoutId, exerciseId, reps, weightKg, clientId), "workout:set", "set", ack),
  );
  socket.on("room:join", (request, ack) => {
    socket.join(request.room);
    ack({ ok: true, data: {} });
  });
  const { since } = socket.handshake.auth;
  if (since != null && since < head) {
    for (const { seq, name, data } of await missed(room, since)) socket.emit(name, { room, seq, ...JSON.parse(data) });
  }
  socket.emit("ready", { userId, seq: head });
});

http.listen({ port: Number(PORT), host: "127.0.0.1", backlog: 4096 });
