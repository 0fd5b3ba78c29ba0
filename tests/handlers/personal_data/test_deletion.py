from datetime import UTC, datetime, timedelta
from uuid import UUID

import pytest

from handlers.personal_data.erasure import ErasedUser, erase
from tests.support.accounts import mailed_link, me, new_address, sign_in_by_code
from tests.support.studios import studio
from tests.support.world import PASSWORD, refused

DELETE, RESTORE = "/api/account/delete", "/api/account/restore"


async def browse(world, url, **form):
    """With a form, as its button would. An empty one is `submit=""`."""
    url = url if url.startswith("http") else world.deployment.urls[0] + url
    async with world.http.request("POST" if form else "GET", url, data=form or None) as response:
        assert response.content_type == "text/html"
        return response.status, await response.text()


async def restore(user, password=PASSWORD):
    body = {"identifier": user.username, "password": password}
    return await user.request("POST", "/api/users/restoreself", json=body)


async def test_deleting_hides_at_once_and_restoring_brings_everything_back(world, services):
    user, partner, conversation_id = await world.pair()
    await user.say(conversation_id, "before")
    deleted = await user.request("DELETE", "/api/users/deleteself")
    left = datetime.fromisoformat(deleted["eraseAt"]) - datetime.now(UTC)
    assert abs(left - timedelta(days=30)) < timedelta(hours=2)
    assert (await user.hear("login:ended"))["reason"] == "deleted"
    await partner.hear("match:ended")
    assert (await partner.call("chat:list"))["conversations"] == []
    with refused("unauthenticated", "deleted"):
        await user.sign_in(user.username, PASSWORD)
    with refused("unauthenticated"):
        await restore(user, "a wrong one")
    link = await mailed_link(world, user.email, RESTORE)

    await erase.run(services, ErasedUser(UUID(user.id)))  # Too early, so it does nothing.
    for _ in range(2):
        await restore(user)
    with refused("unauthenticated"):
        await me(user)
    await user.sign_in(user.username, PASSWORD)
    await partner.hear("match:restored")
    history = await partner.call("chat:history", conversationId=conversation_id)
    assert [message["body"] for message in history["messages"]] == ["before"]
    assert (await browse(world, link))[0] == 400
    await erase.run(services, ErasedUser(UUID(user.id)))
    assert (await me(user))["id"] == user.id


async def test_someone_without_a_password_deletes_and_restores_on_the_web(world):
    user = await sign_in_by_code(world.phone())
    status, form = await browse(world, DELETE)
    assert status == 200 and 'name="identifier"' in form
    known = await browse(world, DELETE, identifier=user.email.upper(), password="")
    assert known == await browse(world, DELETE, identifier=new_address(), password="")

    link = await mailed_link(world, user.email, DELETE)
    assert "<button>Delete " in (await browse(world, link))[1]
    await me(user)  # Opening the link, as a mail scanner does, has changed nothing.
    assert (await browse(world, link.replace("delete", "restore"), submit=""))[0] == 400
    assert "Account deleted" in (await browse(world, link, submit=""))[1]
    with refused("unauthenticated"):
        await me(user)

    await browse(world, RESTORE, identifier=user.email)
    way_back = await mailed_link(world, user.email, RESTORE)
    assert "Account restored" in (await browse(world, way_back, submit=""))[1]
    await me(await sign_in_by_code(user))
    assert (await browse(world, link, submit=""))[0] == 400


async def test_deleting_and_restoring_is_no_way_out_of_a_ban(world):
    _, admin, user = await studio(world, "tenant_admin", "athlete")
    form = {"identifier": user.username, "password": PASSWORD}

    async def delete():
        assert "Account deleted" in (await browse(world, DELETE, **form))[1]

    async def ban():
        await admin.call("moderation:ban", userId=user.id)

    async def stays_out():
        assert "Account restored" in (await browse(world, RESTORE, **form))[1]
        with refused("forbidden"):
            await user.sign_in(user.username, PASSWORD)

    assert (await browse(world, DELETE, **form | {"password": "a wrong one"}))[0] == 401
    for steps in [(delete, ban, ban), (delete, delete)]:
        for step in steps:
            await step()
        await stays_out()

    await delete()
    await admin.call("moderation:unban", userId=user.id)
    assert (await admin.call("moderation:listBans"))["bans"] == []
    with refused("unauthenticated", "deleted"):
        await user.sign_in(user.username, PASSWORD)
    await restore(user)
    await user.sign_in(user.username, PASSWORD)


async def test_after_30_days_there_is_no_way_back(world):
    user = await world.user(connect=False)
    await user.request("DELETE", "/api/users/deleteself")
    await world.sql("UPDATE deletions SET erase_at = now() WHERE user_id = $1", UUID(user.id))
    with refused("expired"):
        await restore(user)


@pytest.mark.parametrize("identifier", ["", "a\0b", "<script>" * 200])
async def test_a_bad_form_comes_back_with_its_field_named(world, identifier):
    status, page = await browse(world, DELETE, identifier=identifier, password="x")
    assert status == 400 and "<script>" not in page
    assert "identifier" in page.partition('role="alert"')[2].partition("</p>")[0]


async def test_the_pages_are_no_way_around_recaptcha(world):
    user = await world.user(connect=False)
    unused = world.deployment.urls[0] + "/unused"
    async with world.deployment.local_node(RECAPTCHA_SECRET="secret", RECAPTCHA_URL=unused):
        url = world.deployment.urls[-1] + DELETE
        assert 'name="password"' not in (await browse(world, url))[1]
        _, page = await browse(world, url, identifier=user.username, password=PASSWORD)
    assert "Check your mail" in page
    await me(user)
