"""Taking in a profile picture, handing it out, and removing it."""

from uuid import UUID, uuid4

from handlers.core.call import Work
from handlers.core.limits import Limit
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.pictures import files
from handlers.pictures.intake import CONTENT_TYPE, render
from handlers.pictures.photo import Photo, get_photo, is_named, replace_photo, url_of
from handlers.profiles.news import announcing_profile
from rooms.names import user_room
from storage.blobs import ledger
from storage.errors import Refusal

UPLOADS = Limit("picture uploads", 30, 3600)


async def set_picture(services: Services, user_id: UUID, upload: bytes) -> Photo:
    large, small, *_ = await render(upload)
    # Whoever knows the URL can see the picture, so it must not be guessable.
    stem = f"pictures/{uuid4()}"
    picture = await files.save(services, user_id, "picture", f"{stem}.jpg", large, CONTENT_TYPE)
    thumbnail = await files.save(
        services, user_id, "thumbnail", f"{stem}-thumb.jpg", small, CONTENT_TYPE
    )
    settings = services.settings
    photo = Photo(picture.key, url_of(settings, picture), url_of(settings, thumbnail))

    async def put_to_use(work: Work) -> None:
        async with announcing_profile(work, user_id):
            await replace_photo(work, user_id, photo.url)
        await files.keep(work, picture, thumbnail)

    await write_as_system(services, put_to_use, rooms=[user_room(user_id)])
    return photo


async def delete_photo(work: Work, user_id: UUID, path: str | None) -> None:
    await work.lock([user_room(user_id)])
    current = await get_photo(work, user_id)
    if path and not (current and is_named(current, path)):
        raise Refusal("not_found", "path is not your current picture.", "path")
    async with announcing_profile(work, user_id):
        await replace_photo(work, user_id, None)


async def read_picture(services: Services, name: str) -> bytes:
    blob = None
    if name.isascii() and name.isprintable():
        async with services.database.connection() as db:
            blob = await ledger.find_shown(db, f"pictures/{name}")
    if blob is None or (data := await files.read(services, blob)) is None:
        raise Refusal("not_found", "There is no such picture.")
    return data
