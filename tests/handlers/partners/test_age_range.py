import asyncio
from datetime import UTC, datetime, timedelta

from tests.support.world import new_word, refused


def born(years, days=0):
    """The last birth date that gives this age today, moved by `days`."""
    today = datetime.now(UTC).date()
    day = 28 if (today.month, today.day) == (2, 29) and years % 4 else today.day
    return {"birthDate": str(today.replace(year=today.year - years, day=day) + timedelta(days))}


async def ages_dealt(user):
    return sorted(card["age"] for card in (await user.call("deck:get"))["cards"])


async def test_the_range_holds_to_the_day_and_both_ways(world):
    activity = new_word()
    me, *others = await asyncio.gather(*(world.user(n % 2) for n in range(5)))
    births = born(25, days=1), born(25), born(31, days=1), born(31)
    for other, birth in zip(others, births, strict=True):
        await other.enter_deck(activity, profile=birth)
    await me.enter_deck(activity, profile=born(50))
    for least, most, ages in [
        (25, 30, [25, 30]),
        (25, None, [25, 30, 31]),
        (None, 30, [24, 25, 30]),
        (31, 31, [31]),
        (None, None, [24, 25, 30, 31]),
    ]:
        await me.call("preferences:set", activities=[activity], minAge=least, maxAge=most)
        assert await ages_dealt(me) == ages
        seen = [50 in await ages_dealt(other) for other in others]
        assert seen == [age in ages for age in (24, 25, 30, 31)]

    await me.call("preferences:set", activities=[activity], minAge=40)
    await others[0].call("profile:update", **born(40))
    assert await ages_dealt(me) == [40]


async def test_saving_without_the_range_keeps_it(world):
    user = await world.user()

    async def save(**ages):
        saved = await user.call("preferences:set", activities=[new_word()], **ages)
        assert await user.call("preferences:get") == {"preferences": saved}
        await user.hear("preferences:changed", lambda event: event["preferences"] == saved)
        return saved["minAge"], saved["maxAge"]

    assert await save() == (None, None)
    assert await save(minAge=25, maxAge=35) == await save() == (25, 35)
    for field, ages in [
        ("minAge", {"minAge": 36}),
        ("maxAge", {"maxAge": 24}),
        ("maxAge", {"minAge": 50, "maxAge": 40}),
    ]:
        with refused("invalid", field):
            await save(**ages)
    assert await save(maxAge=None) == (25, None)
    await user.call("preferences:delete")
    assert await save() == (None, None)
