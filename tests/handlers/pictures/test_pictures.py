import asyncio
from io import BytesIO
from uuid import UUID

from PIL import Image

from handlers.pictures import intake
from tests.support.pictures import encode, snapshot, upload
from tests.support.world import eventually, refused

SET, GET, DELETE = (f"/api/users/{verb}profilepic" for verb in ("set", "get", "delete"))


def is_on_disk(world, photo):
    return any(world.deployment.folder.glob(f"uploads/{photo['path'].removesuffix('.jpg')}*"))


async def test_a_picture_is_set_shown_replaced_and_deleted(world):
    user = await world.user(1, connect=False)
    assert (await user.send("GET", GET)).status == 204
    first = await upload(user, snapshot("HEIF"))
    for url, size in [(first["url"], (400, 200)), (first["thumbnailUrl"], (256, 128))]:
        response = await world.http.get(url)
        assert response.content_type == "image/jpeg"
        assert Image.open(BytesIO(await response.read())).size == size
    assert (await user.request("GET", GET)).items() < first.items()
    assert is_on_disk(world, first)

    both = await asyncio.gather(upload(user, snapshot("PNG")), upload(user, snapshot("WEBP")))
    current = await user.request("GET", GET)
    assert (await world.http.get(first["url"])).status == 404
    await eventually(lambda: sum(is_on_disk(world, photo) for photo in [first, *both]) == 1)
    assert is_on_disk(world, current)

    await user.request("DELETE", DELETE, json={"path": current["path"]})
    assert (await user.send("GET", GET)).status == 204
    await eventually(lambda: not is_on_disk(world, current))


async def test_nobody_removes_anothers_picture(world):
    owner, other = await world.user(connect=False), await world.user(connect=False)
    theirs, mine = await upload(owner, snapshot()), await upload(other, snapshot())
    for path in (theirs["path"], theirs["url"], "../../secret-key"):
        with refused("not_found", "path"):
            await other.request("DELETE", DELETE, json={"path": path})
    await other.request("PUT", SET, json={"photoUrl": theirs["url"]})
    await other.request("DELETE", DELETE)
    await eventually(lambda: not is_on_disk(world, mine))
    assert (await world.http.get(theirs["url"])).status == 200

    for name in ("..%2F..%2Fnode0.log", "%00", "%ff"):
        assert (await other.send("GET", f"/api/pictures/{name}")).status == 404
    await world.sql("UPDATE users SET status = 'deleted' WHERE id = $1", UUID(owner.id))
    assert (await world.http.get(theirs["url"])).status == 404


async def test_a_photo_url_is_kept_and_never_fetched(world):
    user, visits = await world.user(connect=False), []
    picture = await upload(user, snapshot())
    echoed = await user.request("PUT", SET, json={"photoUrl": picture["url"]})
    assert echoed == picture
    for url in ("javascript:alert(1)", "https://a:b@example.com/", "https://", "https://[", "x y"):
        with refused("invalid", "photoUrl"):
            await user.request("PUT", SET, json={"photoUrl": url})

    async with await asyncio.start_server(lambda *_: visits.append(1), "127.0.0.1") as server:
        url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}/me.jpg"
        await user.request("PUT", SET, json={"photoUrl": url})
        assert await user.request("GET", GET) == {"path": None, "url": url, "thumbnailUrl": url}
        await eventually(lambda: not is_on_disk(world, picture))
    assert visits == []


async def test_a_refused_upload_changes_nothing(world):
    user = await world.user(connect=False)
    largest = snapshot().ljust(intake.MAX_BYTES, b"\0")
    kept = await upload(user, largest)
    gif = encode(Image.new("RGB", (9, 9)), "GIF")
    for content in (b"", b"<svg onload='alert(1)'/>", gif, snapshot("PNG")[:-200]):
        with refused("invalid", "file"):
            await upload(user, content)
    with refused("invalid", "file"):
        await upload(user, snapshot(), field="photo")
    with refused("too_large", "file"):
        await upload(user, largest + b"\0")

    part = b'--b\r\nContent-Disposition: form-data; name="file"; filename=\xff"\r\n\r\ncut off'
    for content_type, body in [
        ("image/jpeg", snapshot()),
        ("application/json", b"{}"),
        ("multipart/form-data", part),
        ("multipart/form-data; boundary=b", b"no parts"),
        ("multipart/form-data; boundary=b", part),
        ("multipart/form-data; boundary=b", b"--b\r\n" + b"x" * 50000),
    ]:
        with refused("invalid", "file"):
            await user.request("PUT", SET, data=body, headers={"Content-Type": content_type})
    assert (await user.request("GET", GET))["url"] == kept["url"]
    with refused("unauthenticated"):
        await upload(world.phone(), snapshot())


async def test_a_stalled_upload_holds_up_its_sender_alone(world, monkeypatch):
    monkeypatch.setattr(intake, "AT_ONCE_PER_USER", 1)
    go_on = asyncio.Event()

    async def slow_form():
        yield b'--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n'
        await go_on.wait()
        yield snapshot() + b"\r\n--b--\r\n"

    async with world.deployment.local_node():
        slow, other = await world.user(-1, connect=False), await world.user(-1, connect=False)
        headers = {"Content-Type": "multipart/form-data; boundary=b"}
        stalled = asyncio.create_task(slow.request("PUT", SET, data=slow_form(), headers=headers))
        await eventually(lambda: intake._uploading)
        with refused("unavailable"):
            await upload(slow, snapshot())
        assert await upload(other, snapshot())
        go_on.set()
        assert (await stalled)["path"] != (await upload(slow, snapshot()))["path"]
