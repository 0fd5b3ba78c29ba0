"""The demo's second half: a meetup, a check-in at its gym, and a party at one bar."""

from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import uuid4

from rt.demo.actor import Actor, leave_out, scene
from rt.demo.socket import Refused

# At any other gym, the two would stand on the floor among real members.
DEMO_MARK = "(demo)"


async def train_together(alex: Actor, blake: Actor) -> None:
    gym = await _demo_gym(alex)
    meetup_id = await _meet(alex, blake, gym)
    await _check_in(alex, blake, gym)
    await _share_a_bar(alex, blake, meetup_id)


async def _demo_gym(actor: Actor, cursor: str | None = None) -> Any:
    page = await actor.call("gym:list", cursor=cursor)
    for gym in page["gyms"]:
        if DEMO_MARK in gym["name"]:
            return await actor.call("gym:get", gymId=gym["id"])
    return page["next"] and await _demo_gym(actor, page["next"])


async def _if_offered(actor: Actor, name: str, /, **payload: object) -> Any:
    """None from a server that is older, or has yet to finish its upgrade."""
    try:
        return await actor.write(name, **payload)
    except Refused as refusal:
        error = refusal.error
        if error["code"] not in ("forbidden", "not_found") or error.get("field"):
            raise
        leave_out(error["message"])
        return None


async def _meet(alex: Actor, blake: Actor, gym: Any) -> str | None:
    scene("A meetup")
    meetup = await _if_offered(
        alex,
        "meetup:create",
        title=f"Squat club {DEMO_MARK}",
        activity="gym",
        startsAt=(datetime.now(UTC) + timedelta(minutes=15)).isoformat(),
        durationS=3600,
        capacity=2,
        visibility="invited",
        gymId=gym and gym["id"],
    )
    if meetup is None:
        return None
    await alex.call("room:join", room=meetup["room"])
    await alex.write("meetup:invite", meetupId=meetup["id"], userIds=[blake.phone.user_id])
    alex.says(f"hosts “{meetup['title']}”, and invites Blake")
    invitation = (await blake.hear("meetup:invited"))["meetup"]
    await blake.write("meetup:join", meetupId=invitation["id"])
    blake.says("hears the invitation, and joins")
    counts = await alex.hear("meetup:counted")
    alex.says(f"sees {counts['goingCount']} of {meetup['capacity']} places taken")
    return str(meetup["id"])


async def _check_in(alex: Actor, blake: Actor, gym: Any) -> None:
    scene("At the gym")
    if gym is None:
        leave_out(f"No gym here has “{DEMO_MARK}” in its name. `spotter dev` has one.")
        return
    # A corner is at the fence whatever its shape, while the centre may lie outside.
    lon, lat = gym["fence"]["coordinates"][0][0]
    arrival = {"gymId": gym["id"], "lat": lat, "lon": lon, "accuracy": 10, "visible": True}
    await alex.write("gym:checkIn", **arrival)
    await alex.call("room:join", room=gym["room"])
    alex.says(f"checks in at {gym['name']}")
    await blake.write("gym:checkIn", **arrival)
    blake_id = blake.phone.user_id
    news = await alex.hear("gym:memberChanged", lambda news: news["member"]["userId"] == blake_id)
    alex.says(f"sees {news['member']['name']} arrive on the floor")


async def _share_a_bar(alex: Actor, blake: Actor, meetup_id: str | None) -> None:
    scene("Sharing a bar")
    party = await _if_offered(alex, "party:start", meetupId=meetup_id, turns=True)
    if party is None:
        return
    await alex.call("room:join", room=party["room"])
    alex.says("starts a party for those at the meetup")
    invitation = (await blake.hear("party:invited"))["party"]
    place = await blake.write("party:join", partyId=invitation["id"])
    await blake.call("room:join", room=place["room"])
    blake.says("joins it, and is second at the bar")
    squat = (await alex.call("exercise:search", query="back squat"))["exercises"][0]
    workouts = {alex.name: party["workoutId"], blake.name: place["workoutId"]}

    def squats(actor: Actor, weight_kg: float) -> dict[str, object]:
        ids = {"workoutId": workouts[actor.name], "setId": str(uuid4()), "exerciseId": squat["id"]}
        return ids | {"reps": 5, "weightKg": weight_kg}

    for lifter, other, weight_kg in ((alex, blake, 80), (blake, alex, 100), (alex, blake, 80)):
        await lifter.write("workout:log", **squats(lifter, weight_kg))
        lifter.says(f"squats 5 at {weight_kg} kg")
        other.says(f"is up next{_advice(await _own_turn(other))}")

    await blake.socket.close()
    queued = squats(blake, 100) | {"completedAt": datetime.now(UTC).isoformat()}
    blake.says("loses the signal, and squats 5 at 100 kg all the same")
    await alex.write("workout:log", **squats(alex, 80))
    alex.says("does not wait, and squats 5 at 80 kg")
    blake.socket = await blake.phone.resume(blake.socket)
    await blake.write("workout:log", **queued)
    blake.says("reconnects, and sends the set that has waited")

    for actor in (alex, blake):
        await actor.write("workout:finish", workoutId=workouts[actor.name])
    for actor in (alex, blake):
        totals = (
            f"{each['name']} {each['setCount']} sets, {each['volumeKg']:g} kg"
            for each in (await actor.hear("party:ended"))["summaries"]
        )
        actor.says(f"gets the summary: {'; '.join(totals)}")


async def _own_turn(actor: Actor) -> Any:
    return await actor.hear("party:turn", lambda turn: turn["userId"] == actor.phone.user_id)


def _advice(turn: Any) -> str:
    if not (change := turn["change"]):
        return ""
    steps = [
        f"{verb} " + " + ".join(f"{p['weight']:g}" for p in plates for _ in range(p["pairs"]))
        for verb, plates in (("take off", change["remove"]), ("put on", change["add"]))
        if plates
    ]
    return f" with {turn['load']['weightKg']:g} kg. Each side: {', '.join(steps)} {change['unit']}"
