import asyncio

from handlers.clean_up import clean_up
from tests.support.accounts import (
    mailed_code,
    me,
    new_tenant,
    sign_in_by_code,
    start_code,
    unverified,
    verify_code,
)
from tests.support.world import PASSWORD, new_id, refused


def other_than(code):
    return f"{(int(code) + 1) % 10**6:06}"


async def test_a_code_makes_a_verified_user_once_on_any_node(world):
    phone, tenant = world.phone(0), await new_tenant(world)
    flow_id = await start_code(phone, email=f" {phone.email.upper()} ", tenant=tenant)
    code = await mailed_code(world, phone.email)
    [stored] = await world.sql("SELECT * FROM sign_in_codes WHERE id = $1", flow_id)
    assert code.encode() not in stored["code_hash"] and len(stored["code_hash"]) == 32
    assert not await world.sql("SELECT FROM users WHERE email = $1", phone.email)

    phone.url = world.phone(1).url
    await verify_code(phone, flow_id, code)
    user = await me(phone)
    assert (user["email"], user["tenant"], user["isVerified"]) == (phone.email, tenant, True)
    assert not user["hasPassword"] and phone.username not in user["username"]
    await phone.connect()
    with refused("expired", "flowId"):
        await verify_code(phone, flow_id, code)
    assert (await sign_in_by_code(phone)).id == user["id"]


async def test_a_code_leaves_a_verified_accounts_password_alone(world):
    user = await world.user(connect=False)
    assert (await sign_in_by_code(world.phone(0, user.username))).id == user.id
    assert await user.ticket()
    await user.sign_in(user.username, PASSWORD)


async def test_a_code_shuts_out_whoever_signed_up_with_the_address_first(world):
    squatter = await unverified(world)
    owner = await sign_in_by_code(world.phone(0, squatter.username))
    assert (await me(owner))["isVerified"]
    with refused("unauthenticated"):
        await squatter.sign_in(squatter.username, PASSWORD)


async def test_five_guesses_are_all_there_are_even_when_sent_together(world):
    phone = world.phone()
    flow_id = await start_code(phone)
    code = await mailed_code(world, phone.email)
    with refused("invalid", "code"):
        await verify_code(phone, flow_id, "12345")
    guess = {"flowId": flow_id, "code": other_than(code)}
    answers = await asyncio.gather(
        *(world.phone(n % 2).send("POST", "/api/auth/code/verify", json=guess) for n in range(9))
    )
    assert sorted(answer.status for answer in answers) == [401] * 5 + [410] * 4
    with refused("expired"):
        await verify_code(phone, flow_id, code)


async def test_three_resends_half_a_minute_apart_each_replace_the_code(world):
    phone = world.phone()
    flow_id = await start_code(phone)
    first = await mailed_code(world, phone.email)

    async def resend(after):
        await world.sql(
            "UPDATE sign_in_codes SET sent_at = sent_at - $2 * interval '1 s' WHERE id = $1",
            flow_id,
            after,
        )
        return await phone.request("POST", "/api/auth/code/resend", json={"flowId": flow_id})

    for left in (2, 1, 0):
        with refused("rate_limited") as error:
            await resend(after=0)
        assert 20_000 < error["retryAfterMs"] <= 30_001
        assert (await resend(after=30))["resendsLeft"] == left
    with refused("rate_limited"):
        await resend(after=30)
    assert len(await world.mail(phone.email)) == 4
    with refused("unauthenticated", "code"):
        await verify_code(phone, flow_id, first)
    await verify_code(phone, flow_id, await mailed_code(world, phone.email))


async def test_a_flow_lasts_ten_minutes_and_is_then_cleaned_up(world, services):
    phone = world.phone()
    started = await phone.request("POST", "/api/auth/code/start", json={"email": phone.email})
    assert (started["expiresIn"], started["resendAfter"]) == (600, 30)
    code, kept = await mailed_code(world, phone.email), await start_code(phone)
    await world.sql(
        "UPDATE sign_in_codes SET expires_at = expires_at - interval '10 min' WHERE id = $1",
        started["flowId"],
    )
    for flow_id in (started["flowId"], new_id()):
        with refused("expired", "flowId"):
            await verify_code(phone, flow_id, code)
    await clean_up(services)
    left = await world.sql("SELECT id::text FROM sign_in_codes WHERE email = $1", phone.email)
    assert [row["id"] for row in left] == [kept]
    with refused("invalid", "tenant"):
        await start_code(phone, tenant="nowhere")


async def test_starting_again_brings_no_endless_guesses(world):
    async with world.deployment.local_node(RATE_LIMITS="true"):
        phone = world.phone(-1)
        for flow in range(4):
            flow_id = await start_code(phone)
            wrong = other_than(await mailed_code(world, phone.email))
            for _ in range(5):
                with refused("unauthenticated" if flow < 3 else "rate_limited"):
                    await verify_code(phone, flow_id, wrong)
