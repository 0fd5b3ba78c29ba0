"""`spotter demo`: two demo users match, chat through a dropout, meet, and train together."""

import secrets
from collections.abc import Sequence
from typing import Any
from uuid import uuid4

import aiohttp

from rt.demo.actor import Actor, scene
from rt.demo.phone import Phone
from rt.demo.socket import Refused
from rt.demo.together import train_together
from storage.errors import StartupError


async def play(urls: Sequence[str]) -> None:
    try:
        async with aiohttp.ClientSession() as http:
            scene("Signing up")
            # An activity of their own keeps them out of everyone else's deck.
            run = secrets.token_hex(4)
            alex = await _arrive(Phone(http, urls[0]), "Alex", run, lat=52.52)
            blake = await _arrive(Phone(http, urls[-1]), "Blake", run, lat=52.54)
            conversation_id = await _match(alex, blake)
            await _chat(alex, blake, conversation_id)
            await _drop_out(alex, blake, conversation_id)
            await _train(alex, blake)
            await train_together(alex, blake)
            for actor in (alex, blake):
                await actor.socket.close()
                await actor.phone.request("DELETE", "/api/users/deleteself")
    except (aiohttp.ClientError, OSError) as error:
        raise StartupError(
            f"No answer from {' or '.join(urls)}. Start `spotter dev`, and give its address."
        ) from error
    except Refused as error:
        raise StartupError(f"The server refused a step of the demo. {error}") from error


async def _sign_up(phone: Phone, username: str, password: str, name: str) -> None:
    """Under `spotter dev` they join the demo tenant, which has a gym."""
    if (await phone.send("GET", "/dev/playground/server")).ok:
        try:
            await phone.sign_up(username, password, fullName=name, tenant="demo")
            return
        except Refused as refusal:
            if refusal.error.get("field") != "tenant":
                raise
    await phone.sign_up(username, password, fullName=name)


async def _arrive(phone: Phone, name: str, run: str, lat: float) -> Actor:
    username, password = f"demo_{name.lower()}_{run}", secrets.token_urlsafe()
    await _sign_up(phone, username, password, f"{name} (demo)")
    await phone.sign_in(username, password)
    actor = Actor(name, phone, await phone.connect())
    await actor.call("profile:update", birthDate="1994-05-01", skillLevel="intermediate")
    await actor.call("preferences:set", activities=[f"demo_{run}"])
    await actor.call("location:set", lat=lat, lon=13.40)
    actor.says(f"signs in with DPoP as {username} and connects to {phone.url}")
    return actor


async def _match(alex: Actor, blake: Actor) -> str:
    scene("Finding a partner")
    for actor in (alex, blake):
        deck = await actor.call("deck:get")
        card = deck["cards"][0]
        swipe = {"cardId": card["id"], "decision": "yes", "clientId": str(uuid4())}
        await actor.call("deck:swipe", deckToken=deck["deckToken"], items=[swipe])
        actor.says(f"swipes yes on {card['name']}, {card['age']}, {card['distanceKm']} km away")
    for actor in (alex, blake):
        match = (await actor.hear("match:new"))["match"]
        actor.says(f"hears of a match with {match['partner']['name']}")
    return str(match["conversationId"])


async def _send(actor: Actor, conversation_id: str, body: str, client_id: str = "") -> Any:
    return await actor.call(
        "chat:send", conversationId=conversation_id, body=body, clientId=client_id or str(uuid4())
    )


async def _receive(actor: Actor, sender: Actor) -> Any:
    sender_id = sender.phone.user_id
    event = await actor.hear("chat:message", lambda e: e["message"]["senderId"] == sender_id)
    actor.says(f"gets message {event['message']['number']}: “{event['message']['body']}”")
    return event["message"]


async def _chat(alex: Actor, blake: Actor, conversation_id: str) -> None:
    scene("Chatting")
    await alex.call("chat:typing", conversationId=conversation_id, typing=True)
    await blake.hear("chat:typing")
    blake.says("sees that Alex is typing")
    await _send(alex, conversation_id, "Squats at six?")
    message = await _receive(blake, alex)
    await blake.call("chat:read", conversationId=conversation_id, number=message["number"])
    receipt = await alex.hear("chat:read")
    alex.says(f"sees that Blake has read message {receipt['number']}")


async def _drop_out(alex: Actor, blake: Actor, conversation_id: str) -> None:
    scene("Bad gym Wi-Fi")
    client_id = str(uuid4())
    reply = {"conversationId": conversation_id, "body": "On my way!", "clientId": client_id}
    await blake.socket.emit("chat:send", reply)
    await blake.socket.close()
    blake.says("sends a reply, and goes offline before the acknowledgement")
    await _receive(alex, blake)
    missed = ["Great.", "I have rack 3.", "Bring chalk."]
    for body in missed:
        await _send(alex, conversation_id, body)
    alex.says(f"sends {len(missed)} messages meanwhile")

    since = blake.socket.positions[f"user:{blake.phone.user_id}"]
    blake.socket = await blake.phone.resume(blake.socket)
    blake.says(f"reconnects with since={since}, and catches up")
    for _ in missed:
        await _receive(blake, alex)
    again = await _send(blake, conversation_id, reply["body"], client_id)
    history = await blake.call("chat:history", conversationId=conversation_id)
    copies = sum(message["clientId"] == client_id for message in history["messages"])
    blake.says(f"sends the reply again: still message {again['number']}, {copies} in the history")


async def _train(alex: Actor, blake: Actor) -> None:
    scene("Training live")
    squat = (await alex.call("exercise:search", query="back squat"))["exercises"][0]
    workout = await alex.write("workout:start", name="Leg day", visibility="partners")
    alex.says(f"starts the workout “{workout['name']}”, shared with partners")
    await blake.call("room:join", room=workout["room"])
    for weight in (60, 80, 100):
        lift = {"exerciseId": squat["id"], "reps": 5, "weightKg": weight}
        await alex.write("workout:log", workoutId=workout["id"], **lift)
        seen = (await blake.hear("workout:set"))["set"]
        blake.says(f"watches a set of {squat['name']}: {seen['reps']} at {seen['weightKg']:g} kg")
    await alex.write("workout:finish", workoutId=workout["id"])
    summary = (await blake.hear("workout:finished"))["workout"]
    blake.says(f"sees Alex finish, with {summary['volumeKg']:g} kg lifted")
