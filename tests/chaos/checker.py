"""Compares what the phones saw with the database. Returns each breach of the promise."""

import json
from collections import defaultdict


async def check(world, phones):
    stored = await _read_stored(world)
    log = defaultdict(dict)
    events = "SELECT room, seq, name, event_data(name, subject, data) AS data FROM room_events"
    for row in await world.sql(events):
        log[row["room"]][row["seq"]] = row["name"], row["data"]
    problems = await _check_matches(world)
    for phone in phones:
        problems += [f"refused: {error}" for error in phone.surprises]
        problems += [f"never acknowledged: {write.name}" for write in phone.outbox]
        problems += _check_writes(phone, stored)
        problems += _check_rooms(phone, log)
        problems += _check_entitlement(phone, stored["members"], stored["partners"])
    return problems


async def _read_stored(world):
    """Each message and set carries its place in its sender's history, as its body or duration."""
    written = defaultdict(lambda: defaultdict(list))
    for row in await world.sql(
        """
        SELECT sender_id::text AS user_id, body::int AS place, id::text, sent_at AS at,
            conversation_id AS parent, number
        FROM messages
        UNION ALL
        SELECT w.user_id::text, s.duration_s::int, s.id::text, s.completed_at, w.id, s.number
        FROM sets s JOIN workouts w ON w.id = s.workout_id
        """
    ):
        written[row["user_id"]][row["place"]].append(row)
    swipes = await world.sql("SELECT user_id::text, target_id::text, decision FROM swipes")
    pairs = await world.sql("SELECT id::text, user_a::text, user_b::text FROM conversations")
    return {
        "written": written,
        "swipes": {(row[0], row[1]): row[2] for row in swipes},
        "members": {row[0]: {row[1], row[2]} for row in pairs},
        "partners": {frozenset(row[1:]) for row in pairs},
    }


def _check_writes(phone, stored):
    problems, in_order = [], []
    for place, write in enumerate(phone.writes):
        if write.name == "deck:swipe" and write.result:
            decision = stored["swipes"].get((phone.user_id, write.target))
            if decision != write.payload["items"][0]["decision"]:
                problems.append(f"lost: a swipe by {phone.user_id}")
        rows = stored["written"][phone.user_id][place]
        in_order += rows[:1]
        if len(rows) > 1:
            problems.append(f"doubled: {write.name} {place} of {phone.user_id}")
        elif write.name in ("chat:send", "workout:log") and write.result:
            if not rows:
                problems.append(f"lost: {write.name} {place} of {phone.user_id}")
            elif (rows[0]["id"], rows[0]["number"]) != (write.result["id"], write.result["number"]):
                problems.append(f"wrong result: {write.name} {place} of {phone.user_id}")

    last_number, last_time = {}, None
    for row in in_order:
        if row["number"] <= last_number.get(row["parent"], 0) or row["at"] < (
            last_time or row["at"]
        ):
            problems.append(f"reordered: write {row['place']} of {phone.user_id}")
        last_number[row["parent"]], last_time = row["number"], row["at"]
    return problems


def _check_rooms(phone, log):
    problems = []
    own_room = f"user:{phone.user_id}"
    for room, heard in {own_room: [], **phone.heard}.items():
        start = 0
        if heard and heard[0][1] == "snapshot":
            start, heard = heard[0][0], heard[1:]
        if [seq for seq, _, _ in heard] != list(range(start + 1, len(log[room]) + 1)):
            problems.append(
                f"gap: {phone.user_id} did not hear each event of {room} once, in order"
            )
            continue
        for seq, name, data in heard:
            logged_name, logged = log[room][seq]
            if (name, data) != (logged_name, {"room": room, "seq": seq, **json.loads(logged)}):
                problems.append(f"altered: event {seq} of {room} arrived as {name}")
    return problems


def _check_entitlement(phone, members, partners):
    allowed = {f"user:{phone.user_id}"}
    if frozenset((phone.user_id, phone.partner.user_id)) in partners:
        allowed.add(f"workout:{phone.partner.workout_id}")
    problems = [f"leaked: {room} to {phone.user_id}" for room in phone.heard.keys() - allowed]
    for _, name, data in phone.heard.get(f"user:{phone.user_id}", []):
        if (
            name == "chat:message"
            and phone.user_id not in members[data["message"]["conversationId"]]
        ):
            problems.append(f"leaked: a message to {phone.user_id}")
    return problems


async def _check_matches(world):
    [counts] = await world.sql(
        """
        SELECT (SELECT count(*) FROM matches), (SELECT count(*) FROM conversations),
            (SELECT count(*) / 2 FROM room_events WHERE name = 'match:new'),
            (
                SELECT count(*) FROM swipes a JOIN swipes b
                ON (a.user_id, a.target_id) = (b.target_id, b.user_id) AND a.user_id < b.user_id
                WHERE a.decision = 'yes' AND b.decision = 'yes'
            )
        """
    )
    [unlogged] = await world.sql(
        """
        SELECT (SELECT 2 * count(*) FROM messages) + (SELECT count(*) FROM sets)
            - (SELECT count(*) FROM room_events WHERE name IN ('chat:message', 'workout:set'))
        """
    )
    problems = [f"unlogged: events and rows differ by {unlogged[0]}"] if unlogged[0] else []
    if len(set(counts)) > 1:
        problems.append(f"matches, conversations, events and mutual yeses differ: {tuple(counts)}")
    return problems
