import pytest

from tests.support.world import new_id, refused

OATS = {"name": "Oats", "quantity": 80, "unit": "g", "calories": 303.2, "proteinG": 10.1}
MILK = {"name": "Milk", "calories": 128.1, "proteinG": 6.2, "carbsG": 9.6, "fatG": 7}


async def names(user, **filters):
    return [meal["name"] for meal in (await user.call("meal:list", **filters))["meals"]]


async def test_a_meal_is_logged_changed_and_deleted_on_every_device(world):
    phone = await world.user()
    watch = await world.device(phone, node=1)
    payload = {"mealId": new_id(), "name": "Porridge", "notes": "warm", "items": [OATS, MILK]}
    meal = await phone.call("meal:create", **payload)
    assert [meal[key] for key in ("calories", "proteinG", "carbsG", "fatG")] == [
        431.3,
        16.3,
        9.6,
        7,
    ]
    assert (await watch.hear("meal:saved"))["meal"] == meal
    assert await watch.call("meal:create", **payload) == meal
    assert (await phone.call("meal:totals"))["days"][0]["calories"] == 431.3

    changed = await watch.call("meal:update", mealId=meal["id"], items=[MILK], notes=None)
    assert (changed["name"], changed["notes"], changed["calories"]) == ("Porridge", None, 128.1)
    assert await phone.call("meal:get", mealId=meal["id"]) == changed

    for _ in range(2):
        await phone.call("meal:delete", mealId=meal["id"])
    assert (await watch.hear("meal:deleted"))["mealId"] == meal["id"]
    with refused("not_found", "mealId"):
        await watch.call("meal:create", **payload)
    assert await phone.call("meal:totals") == {"days": []}
    copies = "SELECT FROM room_events WHERE room = $1 AND data::text LIKE '%Porridge%'"
    assert await world.sql(copies, phone.room) == []


async def test_a_meal_stays_on_the_day_where_it_was_eaten(world):
    user = await world.user()
    eaten = {
        # 23:30 on the day when Berlin's clocks went back, which had 25 hours.
        "late": ("2025-10-26T22:30:00Z", "Europe/Berlin"),
        "early": ("2025-10-25T22:30:00Z", "Europe/Berlin"),
        "west": ("2025-10-26T03:00:00Z", "America/Los_Angeles"),
        "east": ("2025-10-26T15:00:00Z", "Asia/Tokyo"),
    }
    for name, (at, tz) in eaten.items():
        meal = await user.call("meal:create", name=name, items=[MILK], eatenAt=at, tz=tz)
    days = {"from": "2025-10-01", "to": "2025-10-31"}
    totals = (await user.call("meal:totals", tz="Pacific/Auckland", **days))["days"]
    assert [(day["date"], day["mealCount"], day["calories"]) for day in totals] == [
        ("2025-10-25", 1, 128.1),
        ("2025-10-26", 2, 256.2),
        ("2025-10-27", 1, 128.1),
    ]
    assert await names(user, **{"from": "2025-10-26", "to": "2025-10-26"}) == ["late", "early"]
    first = await user.call("meal:list", limit=3)
    assert await names(user, cursor=first["next"]) == ["early"]

    moved = await user.call("meal:update", mealId=meal["id"], eatenAt="2025-10-26T14:59:00Z")
    assert (moved["tz"], moved["localDate"]) == ("Asia/Tokyo", "2025-10-26")


async def test_others_see_only_what_is_shared_and_nothing_after_a_block(world):
    a, partner, _ = await world.pair()
    member = await world.user()
    meals = {
        visibility: await a.call(
            "meal:create", name=visibility, visibility=visibility, items=[OATS]
        )
        for visibility in ("private", "partners", "tenant")
    }
    assert await names(partner, userId=a.id) == ["tenant", "partners"]
    assert await names(member, userId=a.id) == ["tenant"]
    assert await names(member) == []
    with refused("not_found"):
        await partner.call("meal:get", mealId=meals["private"]["id"])
    with refused("forbidden"):
        await partner.call("meal:delete", mealId=meals["partners"]["id"])
    with refused("conflict", "mealId"):
        await partner.call("meal:create", mealId=meals["partners"]["id"], items=[MILK])

    await a.call("user:block", userId=partner.id)
    await member.call("user:block", userId=a.id)
    for other in (partner, member):
        with refused("not_found", "userId"):
            await other.call("meal:list", userId=a.id)
        with refused("not_found"):
            await other.call("meal:get", mealId=meals["tenant"]["id"])
    await world.settle(partner, member)
    assert partner.heard("meal:saved") == member.heard("meal:saved") == []


@pytest.mark.parametrize(
    ("name", "payload", "field"),
    [
        ("meal:create", {"items": []}, "items"),
        ("meal:create", {"items": [{"name": "Air", "calories": -1}]}, "items[0].calories"),
        ("meal:create", {"items": [OATS], "tz": "Mars/Olympus"}, "tz"),
        ("meal:totals", {"from": "2020-01-01", "to": "2025-01-01"}, "from"),
        ("meal:list", {"from": "2025-01-02", "to": "2025-01-01"}, "to"),
    ],
)
async def test_bad_input_names_its_field(world, name, payload, field):
    user = await world.user()
    with refused("invalid", field):
        await user.call(name, **payload)
