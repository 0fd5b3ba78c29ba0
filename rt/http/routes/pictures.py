"""Profile pictures, and pictures for messages."""

from io import BytesIO

import msgspec
from aiohttp import BodyPartReader, web

from handlers.chat import attachments
from handlers.core.call import Call, Caller
from handlers.core.fields import ClientId
from handlers.core.services import Services
from handlers.core.transactions import read_as, write_as
from handlers.pictures import intake, photo
from handlers.pictures.photo import Photo
from handlers.profiles import uploads
from handlers.profiles.news import announcing_profile
from rt.dispatch.validation import validate
from rt.http.bodies import read_json
from rt.http.forms import copy_part, open_form
from rt.http.route import route
from storage.chat.messages import Attachment
from storage.errors import Refusal
from storage.records import Record

# Enough for the largest picture at half a megabit a second.
UPLOAD_TIMEOUT = 180


class PhotoLink(Record):
    photo_url: str = ""


class PhotoSaved(Photo):
    message: str = "Picture saved."


class PhotoPath(Record):
    path: str | None = None


@route("PUT", "/api/users/setprofilepic", 201)
async def set_picture(request: web.Request, services: Services, caller: Caller) -> PhotoSaved:
    """Upload a JPEG, PNG, WebP or HEIC as the multipart field `file`, or send JSON `{photoUrl}`."""
    saved: Photo | None = None
    if request.content_type == "multipart/form-data":
        async with intake.admitted(services, caller.user_id, uploads.UPLOADS):
            if (upload := await _read_file(request)) is not None:
                saved = await uploads.set_picture(services, caller.user_id, upload)
    elif request.content_type == "application/json":
        url = validate(await read_json(request), PhotoLink).photo_url.strip()

        async def link(call: Call) -> Photo | None:
            async with announcing_profile(call, call.user_id):
                await photo.set_photo_url(call, call.user_id, url)
            return await photo.get_photo(call, call.user_id)

        saved = await write_as(services, caller, link) if url else None
    if saved is None:
        raise Refusal("invalid", "Send the multipart field file, or JSON with photoUrl.", "file")
    return PhotoSaved(saved.path, saved.url, saved.thumbnail_url)


@route("GET", "/api/users/getprofilepic")
async def get_picture(services: Services, caller: Caller) -> Photo | web.Response:
    """The caller's photo, or 204 if there is none."""
    found = await read_as(services, caller, lambda call: photo.get_photo(call, call.user_id))
    return found or web.Response(status=204)


@route("DELETE", "/api/users/deleteprofilepic")
async def delete_picture(services: Services, caller: Caller, body: PhotoPath) -> None:
    """Remove the caller's photo. With `path`, only if that is the current one."""
    await write_as(
        services, caller, lambda call: uploads.delete_photo(call, call.user_id, body.path)
    )


@route("GET", "/api/pictures/{name}")
async def show_picture(request: web.Request, services: Services) -> web.Response:
    """A picture or its thumbnail. It needs no login, since an image view cannot send one."""
    # A URL's picture never changes.
    picture = await uploads.read_picture(services, request.match_info["name"])
    return _picture_response(picture, "max-age=604800, immutable")


class Upload(Record):
    client_id: ClientId | None = None


@route("POST", attachments.PATH, 201)
async def add_attachment(
    request: web.Request, services: Services, caller: Caller, query: Upload
) -> Attachment:
    """Upload a JPEG, PNG, WebP or HEIC as the multipart field `file`, for `chat:send`."""
    async with intake.admitted(services, caller.user_id, attachments.UPLOADS):
        is_form = request.content_type == "multipart/form-data"
        if not is_form or (upload := await _read_file(request)) is None:
            raise Refusal("invalid", "Send the multipart field file.", "file")
        added = await attachments.add(services, caller, upload, query.client_id)
    return msgspec.json.decode(added, type=Attachment)


class AttachmentLink(Record):
    token: str = ""
    thumbnail: bool = False


@route("GET", attachments.PATH + "/{name}")
async def show_attachment(
    request: web.Request, services: Services, query: AttachmentLink
) -> web.Response:
    """What a URL from `attachment:getUrl` leads to."""
    picture = await attachments.read_picture(
        services, request.match_info["name"], query.token, thumbnail=query.thumbnail
    )
    return _picture_response(picture, f"max-age={attachments.URL_LIFETIME.seconds}")


def _picture_response(picture: bytes, caching: str) -> web.Response:
    headers = {
        # Shared caches would go on serving a deleted one.
        "Cache-Control": f"private, {caching}",
        "Cross-Origin-Resource-Policy": "cross-origin",
    }
    return web.Response(body=picture, content_type=intake.CONTENT_TYPE, headers=headers)


async def _read_file(request: web.Request) -> bytes | None:
    async with open_form(request, intake.MAX_BYTES, UPLOAD_TIMEOUT) as form:
        while isinstance(part := await form.next(), BodyPartReader):
            content = BytesIO()
            await copy_part(request, part, content, intake.MAX_BYTES)
            if part.name == "file":
                return content.getvalue()
    return None
