"""Pictures for messages: taking one in, and showing it to those who see its message."""

import secrets
from datetime import UTC, datetime, timedelta
from uuid import UUID, uuid4

import jwt

from handlers.core.call import Call, Caller, fingerprint, on_behalf_of
from handlers.core.declare import read
from handlers.core.fields import Payload
from handlers.core.limits import Limit
from handlers.core.services import Services
from handlers.core.transactions import read_as, write_as
from handlers.pictures import files
from handlers.pictures.intake import CONTENT_TYPE, render
from storage.authority import owner_rights
from storage.blobs import ledger
from storage.chat import attachments
from storage.chat.messages import Attachment
from storage.errors import Refusal
from storage.records import Record, to_json

PATH = "/api/attachments"
UPLOADS = Limit("attachment uploads", 300, 3600)
PER_USER = 10_000
URL_LIFETIME = timedelta(minutes=15)


async def add(services: Services, caller: Caller, upload: bytes, client_id: str | None) -> str:
    """Returns the Attachment as JSON. A repeat's files are never kept, and so are swept away."""
    user_id = caller.user_id
    await read_as(services, caller, lambda call: call.require_finished_upgrade("Attaching"))
    large, small, width, height = await render(upload)
    attachment = Attachment(uuid4(), width, height, len(large))
    # A store may serve its files to anyone who knows a key, and members know the id.
    stem = f"attachments/{attachment.id}_{secrets.token_hex(16)}"
    blobs = [
        await files.save(services, user_id, "attachment", f"{stem}.jpg", large, CONTENT_TYPE),
        await files.save(services, user_id, "preview", f"{stem}-thumb.jpg", small, CONTENT_TYPE),
    ]

    async def store(call: Call) -> Attachment:
        await call.require_active()
        async with owner_rights(call.db):
            if await attachments.count_of(call.db, user_id) >= PER_USER:
                message = f"A user keeps {PER_USER} pictures at most. Delete messages with some."
                raise Refusal("too_large", message, "file")
            await files.keep(call, *blobs)
            await attachments.add(call.db, user_id, attachment, [blob.key for blob in blobs])
        return attachment

    async def store_once(call: Call) -> str:
        if client_id is None:
            return to_json(await store(call))
        return await call.once(client_id, fingerprint(PATH, upload), lambda: store(call))

    return await write_as(services, caller, store_once)


class GetUrl(Payload):
    attachment_id: UUID


class Urls(Record):
    url: str
    thumbnail_url: str
    expires_at: datetime


@read("attachment:getUrl")
async def get_url(call: Call, request: GetUrl) -> Urls:
    """URLs that need no login. They work for 15 minutes, while the caller can see the picture."""
    await attachments.keys_of(call.db, request.attachment_id)
    expires_at = (datetime.now(UTC) + URL_LIFETIME).replace(microsecond=0)
    claims = {"sub": str(call.user_id), "aud": str(request.attachment_id), "exp": expires_at}
    token = jwt.encode(claims, call.services.secret("attachment"), "HS256")
    url = f"{call.settings.base_url}{PATH}/{request.attachment_id}?token={token}"
    return Urls(url, f"{url}&thumbnail=true", expires_at)


async def read_picture(services: Services, name: str, token: str, *, thumbnail: bool) -> bytes:
    try:
        claims = jwt.decode(token, services.secret("attachment"), ["HS256"], audience=name)
    except jwt.ExpiredSignatureError:
        raise Refusal("expired", "This URL has expired: see attachment:getUrl.", "token") from None
    except jwt.InvalidTokenError:
        raise attachments.no_such_attachment() from None

    async def find(call: Call) -> ledger.Blob | None:
        await call.require_active()
        large, small = await attachments.keys_of(call.db, UUID(name))
        async with owner_rights(call.db):
            return await ledger.find(call.db, small if thumbnail else large)

    blob = await read_as(services, on_behalf_of(UUID(claims["sub"])), find)
    if blob is None or (picture := await files.read(services, blob)) is None:
        raise attachments.no_such_attachment()
    return picture
