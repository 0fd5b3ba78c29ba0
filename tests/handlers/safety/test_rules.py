import re

from tests.support.chat import check, mirrors, new_tenant
from tests.support.deployment import REPOSITORY
from tests.support.world import refused

_EXAMPLES = (REPOSITORY / "docs/safety.md").read_text().partition("| Entry | Refuses | Allows |")[2]
ENTRIES, REFUSING, ALLOWING = zip(
    *re.findall(r"\| `(.+?)` \| `(.+?)`.* \| `(.+?)`", _EXAMPLES), strict=True
)
WORDS = [*ENTRIES, "Ärger", "плохо", "笨蛋", "100%_x"]
REFUSED = [
    *REFUSING,
    "darn🙂",
    "da\u200brn",
    "\uff44\uff41\uff52\uff4e",
    "heck \n off",
    "a\u0308RGER",
    "ПЛОХО.",
    "你是笨蛋吗",
]
ALLOWED = [*ALLOWING, "undarn", "100 abc x", "🙂"]


async def test_refused_words_stop_a_message_whole_and_only_in_their_tenant(world):
    tenant, admin = await new_tenant(world)
    a, b, conversation = await world.pair(tenant=tenant)
    elsewhere, _, other_conversation = await world.pair()
    await admin.call("words:set", words=[*WORDS, " darn "])
    with refused("invalid", "words[1]"):
        await admin.call("words:set", words=["fine", "**"])
    assert await admin.call("words:get") == {"words": WORDS}

    for body in REFUSED:
        with refused("invalid", "body"):
            await a.say(conversation, body)
    assert [(await a.say(conversation, body))["number"] for body in ALLOWED] == [*range(1, 8)]
    await elsewhere.say(other_conversation, "darn")
    await admin.call("words:set", words=[])
    await a.say(conversation, "darn")
    await world.settle(b)
    assert [event["message"]["body"] for event in b.heard("chat:message")] == [*ALLOWED, "darn"]


async def test_nobody_posts_before_accepting_the_current_terms(world):
    tenant, admin = await new_tenant(world)
    a, b, conversation = await world.pair(tenant=tenant)
    assert await a.call("terms:get") == {"terms": None}
    await admin.call("terms:set", text="Be kind.")
    apps = await mirrors(a)
    assert apps[0].state["terms"] == {"version": 1, "text": "Be kind.", "accepted": False}
    with refused("forbidden", "terms"):
        await a.say(conversation, client_id="first")
    for _ in range(2):
        await a.call("terms:accept", version=1)
    await admin.call("terms:set", text="Be kind.")
    await a.say(conversation, client_id="first")
    await check(apps)

    await admin.call("terms:set", text="Be kinder.")
    with refused("conflict", "version"):
        await b.call("terms:accept", version=1)
    with refused("forbidden", "terms"):
        await a.say(conversation)
    await b.call("user:report", userId=a.id)
    await admin.call("terms:set", text=None)
    await b.say(conversation)
