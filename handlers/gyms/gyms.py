"""Saving gyms and finding them."""

from typing import Annotated, Literal
from uuid import UUID, uuid4

from msgspec import Meta
from msgspec.structs import asdict

from geo import grid, sphere
from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import read, write
from handlers.core.fields import Cursor, Empty, PageSize, Payload, Title, WritePayload
from handlers.gyms import fences
from handlers.gyms.floor import CHECKED_OUT, CheckedOut
from handlers.partners.fields import Latitude, Longitude
from rooms.names import gym_room, user_room
from storage import audit
from storage.accounts.users import ADMINISTRATORS
from storage.errors import Refusal
from storage.gyms import check_ins, gyms
from storage.gyms.gyms import Gym, GymSummary, NearbyGym, Polygon
from storage.profiles import profiles
from storage.records import Record

MAX_GYMS_PER_TENANT = 50_000

# A third number is the altitude, which is ignored.
Position = Annotated[list[float], Meta(min_length=2, max_length=3)]
Ring = Annotated[list[Position], Meta(max_length=1000)]


class FencePolygon(Payload):
    type: Literal["Polygon"]
    coordinates: Annotated[list[Ring], Meta(min_length=1, max_length=20)]
    # Map tools add it. It is ignored.
    bbox: Annotated[list[float], Meta(max_length=6)] | None = None


class SaveGym(WritePayload):
    name: Title
    fence: FencePolygon
    gym_id: UUID | None = None
    address: Title | None = None


@write("gym:save", roles=ADMINISTRATORS)
async def save_gym(call: Call, request: SaveGym) -> Gym:
    """Add a gym to the caller's tenant, or replace the one with this `gymId`."""
    rings = [[position[:2] for position in ring] for ring in request.fence.coordinates]
    fence = Polygon("Polygon", rings)
    centre = await fences.checked_centre(call.db, fence)
    gym_id = request.gym_id or uuid4()
    await call.lock([gym_room(gym_id)])
    await gyms.save(call.db, gym_id, request.name, request.address, fence, centre)
    if await gyms.count(call.db) > MAX_GYMS_PER_TENANT:
        raise Refusal("too_large", f"A tenant has {MAX_GYMS_PER_TENANT} gyms at most.")
    await audit.record(call.db, "gym:save", target_id=gym_id)
    return await gyms.get(call.db, gym_id)


class DeleteGym(WritePayload):
    gym_id: UUID


@write("gym:delete", roles=ADMINISTRATORS)
async def delete_gym(call: Call, request: DeleteGym) -> Empty:
    """Remove a gym. Whoever is checked in there is checked out."""
    await call.lock([gym_room(request.gym_id)])
    gym = await gyms.get(call.db, request.gym_id)
    rooms = [user_room(someone.user_id) for someone in await check_ins.present(call.db, gym.id)]
    await call.lock(rooms)
    await gyms.delete(call.db, gym.id)
    await audit.record(call.db, "gym:delete", target_id=gym.id)
    await call.review_access("gym_deleted", rooms=[gym.room])
    call.announce(rooms, CHECKED_OUT, CheckedOut(gym.id, "gym_deleted"))
    return Empty()


class GetGym(Payload):
    gym_id: UUID


@read("gym:get")
async def get_gym(call: Call, request: GetGym) -> Gym:
    """One of the tenant's gyms, with its fence."""
    return await gyms.get(call.db, request.gym_id)


class ListGyms(Payload):
    cursor: Cursor | None = None
    limit: PageSize = 50


class GymPage(Record):
    gyms: list[GymSummary]
    next: str | None


@read("gym:list")
async def list_gyms(call: Call, request: ListGyms) -> GymPage:
    """All of the tenant's gyms, oldest first."""
    rows = await gyms.page(call.db, cursors.decode(request.cursor), request.limit + 1)
    return GymPage(*cursors.page(rows, request.limit, lambda gym: (gym.created_at, gym.id)))


class FindGyms(Payload):
    lat: Latitude | None = None
    lon: Longitude | None = None
    max_distance_km: Annotated[float, Meta(gt=0, le=500)] = 25
    limit: PageSize = 20


class NearbyGyms(Record):
    gyms: list[NearbyGym]


@read("gym:nearby")
async def find_gyms(call: Call, request: FindGyms) -> NearbyGyms:
    """The tenant's gyms around a point, or around the caller's stored location, nearest first."""
    lat, lon = request.lat, request.lon
    if lat is None and lon is None and (stored := await profiles.location(call.db)):
        lat, lon = stored.lat, stored.lon
    if lat is None or lon is None:
        message = "Give both lat and lon, or neither after location:set."
        raise Refusal("invalid", message, "lat" if lat is None else "lon")
    # Postgres may log what it is asked, so it gets the point's cell, and the rest is done here.
    most_km, here = request.max_distance_km, sphere.vector(lat, lon)
    found = await gyms.nearby(
        call.db, *grid.snap(lat, lon), most_km, request.limit, grid.MAX_SHIFT_KM
    )
    away = {gym.id: sphere.distance_km(here, sphere.vector(gym.lat, gym.lon)) for gym in found}
    nearest = sorted(found, key=lambda gym: (away[gym.id], gym.id))[: request.limit]
    return NearbyGyms(
        [
            NearbyGym(**asdict(gym), distance_km=round(away[gym.id], 2))
            for gym in nearest
            if away[gym.id] <= most_km
        ]
    )
