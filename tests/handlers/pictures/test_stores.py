"""On a database without a worker, so that each test decides when files are removed."""

import asyncio
from contextlib import asynccontextmanager
from uuid import UUID

import boto3
import pytest
from aiohttp import web
from moto.server import ThreadedMotoServer
from werkzeug import Response

from handlers.core.transactions import write_as_system
from handlers.pictures import files
from rt.embedded.processes import free_port
from storage.blobs import ledger
from storage.blobs.cloudinary import sign
from storage.jobs import PassingFailure
from tests.support.pictures import snapshot, upload
from tests.support.providers import Cloudinary
from tests.support.workers import with_settings
from tests.support.world import PASSWORD, refused


@pytest.fixture
def s3():
    """A store without the bulk delete call: its settings, and a function that lists the bucket."""
    server = ThreadedMotoServer("127.0.0.1", free_port(), verbose=False)
    server.start()
    moto = server._server.app

    def without_bulk_delete(request, respond):
        is_bulk = request["REQUEST_METHOD"] == "POST" and "delete" in request["QUERY_STRING"]
        app = Response("<Error><Code>NotImplemented</Code></Error>", 501) if is_bulk else moto
        return app(request, respond)

    server._server.app = without_bulk_delete
    url, bucket = "http://{}:{}".format(*server.get_host_and_port()), f"bucket-{id(server)}"
    keys = {"aws_access_key_id": "id", "aws_secret_access_key": "secret"}
    client = boto3.client("s3", "us-east-1", endpoint_url=url, **keys)
    client.create_bucket(Bucket=bucket)
    env = {"STORAGE": "s3", "S3_ENDPOINT": url, "S3_BUCKET": bucket}
    env |= {"S3_ACCESS_KEY_ID": "id", "S3_SECRET_ACCESS_KEY": "secret"}
    yield env, lambda: client.list_objects_v2(Bucket=bucket).get("Contents", [])
    server.stop()


@pytest.fixture
async def cloudinary():
    async with Cloudinary.running() as server:
        server.env = {
            "STORAGE": "cloudinary",
            "CLOUDINARY_API_URL": server.url,
            "CLOUDINARY_CLOUD_NAME": server.CLOUD,
            "CLOUDINARY_API_KEY": server.KEY,
            "CLOUDINARY_API_SECRET": server.SECRET,
        }
        yield server


@pytest.fixture
async def user(deploy):
    world = deploy(nodes=0, workers=0, REQUIRE_VERIFIED_EMAIL="false")
    phone = world.phone()
    async with world.deployment.local_node():
        account = {"username": phone.username, "email": phone.email, "password": PASSWORD}
        await phone.request("POST", "/api/users/create", json=account)
        await phone.sign_in(phone.username, PASSWORD)
    return phone


@asynccontextmanager
async def node_with(user, env):
    async with user.world.deployment.local_node(**env) as node:
        yield node.services


async def fetch(user, url):
    async with user.http.get(url) as response:
        assert response.status == 200
        return await response.read()


async def replace_read_and_erase(user, services, stored):
    user_id = UUID(user.id)
    await upload(user, snapshot())
    photo = await upload(user, snapshot("PNG"))
    await files.sweep_files(services)
    assert len(stored()) == 2

    async with services.database.connection() as db:
        blobs = await ledger.in_use_by(db, user_id)
    read_back = {await files.read(services, blob) for blob in blobs}
    assert read_back == {await fetch(user, photo[name]) for name in ("url", "thumbnailUrl")}

    async def erase(work):
        await files.remove_all(work, user_id)
        await work.db.execute("DELETE FROM users WHERE id = $1", user_id)

    await write_as_system(services, erase)
    await files.sweep_files(services)
    assert len(stored()) == 0
    assert [await files.read(services, blob) for blob in blobs] == [None, None]
    assert await user.world.sql("SELECT FROM blobs") == []
    return photo


async def test_s3_takes_over_from_the_disk(user, s3):
    env, objects = s3
    async with node_with(user, {}):
        on_disk = await upload(user, snapshot())
    for wrong in ({"S3_BUCKET": "missing"}, {"S3_ENDPOINT": f"http://127.0.0.1:{free_port()}"}):
        async with node_with(user, env | wrong):
            with refused("unavailable"):
                await upload(user, snapshot())
    async with node_with(user, env | {"S3_PUBLIC_URL": "https://cdn.example.com/"}) as services:
        assert await fetch(user, on_disk["url"])
        photo = await upload(user, snapshot())
        assert photo["url"] == f"https://cdn.example.com/{photo['path']}"
    async with node_with(user, env) as services:
        await replace_read_and_erase(user, services, objects)
    assert list(user.world.deployment.folder.glob("uploads/pictures/*")) == []


async def test_a_worker_with_the_wrong_bucket_takes_nothing_for_deleted(user, s3):
    env, objects = s3
    async with node_with(user, env) as services:
        await upload(user, snapshot())
        await user.request("DELETE", "/api/users/deleteprofilepic")
        with pytest.raises(PassingFailure, match="s3"):
            await files.sweep_files(with_settings(services, s3_bucket="missing"))
        await files.sweep_files(services)
    assert objects() == []


async def test_cloudinary_serves_its_own_and_outages_lose_nothing(user, cloudinary):
    async with node_with(user, cloudinary.env) as services:
        kept = await upload(user, snapshot())
        assert kept["url"].startswith(cloudinary.url)
        cloudinary.failures = [web.json_response({"error": {"message": "Slow down"}}, status=420)]
        with refused("unavailable"):
            await upload(user, snapshot())
        assert (await user.request("GET", "/api/users/getprofilepic"))["url"] == kept["url"]

        await user.request("DELETE", "/api/users/deleteprofilepic")
        with pytest.raises(PassingFailure, match="cloudinary"):
            await files.sweep_files(with_settings(services, cloudinary_api_secret="old"))
        assert len(cloudinary.images) == 2
        await replace_read_and_erase(user, services, lambda: cloudinary.images)


async def test_a_file_that_was_never_put_to_use_is_swept_away(user):
    file = user.world.deployment.folder / "uploads/pictures/stray.jpg"
    async with node_with(user, {}) as services:
        await files.save(services, UUID(user.id), "picture", "pictures/stray.jpg", b"x", "image/x")
        await files.sweep_files(services)
        assert file.exists()
        assert (await user.send("GET", "/api/pictures/stray.jpg")).status == 404

        await user.world.sql("UPDATE blobs SET discard_at = discard_at - interval '1 hour'")
        with pytest.raises(PassingFailure, match="disk"):
            await files.sweep_files(with_settings(services, storage_dir=str(file.parent / "other")))
        await asyncio.gather(files.sweep_files(services), files.sweep_files(services))
        assert not file.exists()


def test_the_signature_matches_cloudinarys_published_example():
    eager = "w_400,h_300,c_pad|w_260,h_200,c_crop"
    parameters = {"timestamp": "1315060510", "public_id": "sample_image", "eager": eager}
    assert sign(parameters, "abcd") == "bfd09f95f331f558cbd1320e67aa8d488770583e"
