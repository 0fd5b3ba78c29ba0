/** Never run. `npm run check` fails if the types let one of these mistakes through. */

import type { Spotter } from "../src/index.js";

export async function misuse(client: Spotter): Promise<unknown[]> {
  // @ts-expect-error: no such operation.
  await client.call("chat:sned", {});
  // @ts-expect-error: `conversationId` is required.
  await client.call("chat:send", { body: "Hi" });
  // @ts-expect-error: no such field.
  await client.call("workout:start", { nmae: "Legs" });
  // @ts-expect-error: no such visibility.
  await client.call("workout:start", { visibility: "everyone" });
  // @ts-expect-error: a read cannot be queued.
  await client.queue("chat:list");
  // @ts-expect-error: the route needs its body.
  await client.request("POST /api/users/create");
  // @ts-expect-error: no such field in this event.
  client.on("chat:message", (event) => event.text);
  // @ts-expect-error: a gym has no sets.
  await client.join(`gym:${client.newId()}` as const, (state) => state.sets);
  // @ts-expect-error: no such topic.
  await client.request("PUT /api/users/pushtoken", { body: { token: "t", topics: ["gossip"] } });

  const sent: number = (await client.call("chat:send", { conversationId: "c", body: "Hi" })).number;
  const id: string = (await client.queue("workout:start")).payload.workoutId;
  await client.join(`workout:${id}`, (state) => state.sets.length);
  const groupId: string = (await client.queue("group:create", { name: "Crew" })).payload.groupId;
  await client.join(`group:${groupId}`, (state) => state.members.length);
  return [sent, id];
}
