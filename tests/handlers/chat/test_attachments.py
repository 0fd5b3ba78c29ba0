import asyncio
from datetime import timedelta
from io import BytesIO

from PIL import Image

from handlers.chat import attachments
from handlers.clean_up import clean_up
from tests.support.chat import new_tenant
from tests.support.groups import attach, crew, history, send
from tests.support.personal_data import download
from tests.support.pictures import CAMERA, snapshot
from tests.support.world import eventually, refused


async def fetch(world, url):
    async with world.http.get(url) as answer:
        return answer.status, await answer.read()


async def url_for(user, picture):
    return (await user.call("attachment:getUrl", attachmentId=picture["id"]))["url"]


def files_of(world, picture):
    return list(world.deployment.folder.glob(f"uploads/attachments/{picture['id']}*"))


async def test_a_picture_is_seen_with_its_message_and_goes_with_it(world):
    (a, b, chat), stranger = await asyncio.gather(world.pair(), world.user())
    picture = await attach(a, snapshot("HEIF", orientation=6))
    assert (picture["width"], picture["height"]) == (200, 400)
    with refused("not_found", "attachmentId"):
        await url_for(b, picture)
    with refused("not_found", "attachmentIds[0]"):
        await send(b, chat, attachmentIds=[picture["id"]])

    sent = await send(a, chat, attachmentIds=[picture["id"]])
    assert (sent["body"], sent["standIn"], sent["attachments"]) == (
        "Sent a picture",
        True,
        [picture],
    )
    assert [(await b.hear("chat:message"))["message"]] == await history(b, chat) == [sent]
    with refused("not_found", "attachmentIds[0]"):
        await send(a, chat, attachmentIds=[picture["id"]])
    with refused("not_found"):
        await url_for(stranger, picture)
    urls = await b.call("attachment:getUrl", attachmentId=picture["id"])
    status, content = await fetch(world, urls["url"])
    assert (status, len(content)) == (200, picture["bytes"]) and CAMERA not in content
    assert Image.open(BytesIO((await fetch(world, urls["thumbnailUrl"]))[1])).size == (128, 256)
    for forged in (urls["url"][:-4], urls["url"].partition("?")[0]):
        assert (await fetch(world, forged))[0] == 404
    assert content in (await download(a)).values()

    captioned = await a.call("chat:edit", conversationId=chat, number=1, body="Look")
    assert captioned["attachments"] == [picture] and "standIn" not in captioned
    assert len(files_of(world, picture)) == 2
    await a.call("chat:delete", conversationId=chat, number=1)
    assert (await fetch(world, urls["url"]))[0] == 404
    await eventually(lambda: not files_of(world, picture))


async def test_a_url_ends_with_its_time_and_with_access_but_a_report_keeps_the_picture(
    world, monkeypatch
):
    tenant, admin = await new_tenant(world)
    group, owner, sender, member = await crew(world, 3, tenant)
    picture, other = await attach(sender), await attach(sender)
    await sender.call("user:block", userId=owner.id)
    sent = await send(sender, group, attachmentIds=[other["id"], picture["id"]])
    assert (sent["body"], sent["attachments"]) == ("Sent 2 pictures", [other, picture])
    url = await url_for(member, picture)
    assert (await fetch(world, url.replace(picture["id"], other["id"])))[0] == 404
    assert (await fetch(world, await url_for(owner, picture)))[0] == 200
    monkeypatch.setattr(attachments, "URL_LIFETIME", timedelta(seconds=-1))
    async with world.deployment.local_node():
        late = await url_for(await world.device(member, -1), picture)
        assert b"expired" in (await fetch(world, late))[1]

    with refused("not_found"):
        await url_for(admin, picture)
    await member.call("chat:report", conversationId=group, number=1)
    await member.call("group:leave", groupId=group)
    assert (await fetch(world, url))[0] == 404
    await owner.call("group:delete", groupId=group)
    assert (await fetch(world, await url_for(admin, picture)))[0] == 200
    assert not [name for name in await download(sender) if name.startswith("attachments/")]


async def test_uploads_are_checked_repeatable_and_lapse_unsent(world, services):
    user = await world.user()
    with refused("invalid", "file"):
        await attach(user, b"not a picture")
    with refused("invalid", "file"):
        await user.request("POST", "/api/attachments", json={})
    picture = await attach(user, clientId="once")
    assert await attach(user, clientId="once") == picture
    with refused("conflict", "clientId"):
        await attach(user, snapshot("PNG"), clientId="once")
    sql = "UPDATE attachments SET created_at = now() - interval '31 days' WHERE id = $1"
    await world.sql(sql, picture["id"])
    await clean_up(services)
    await eventually(lambda: not files_of(world, picture))
