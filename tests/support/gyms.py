"""Gyms to check in at."""

from tests.support.world import new_word


def square(lat=48.0, lon=11.0, half=0.0005):
    """By default 111 m high and 74 m wide."""
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    ring = [[(lon + x * half + 180) % 360 - 180, lat + y * half] for x, y in corners]
    return {"type": "Polygon", "coordinates": [ring]}


async def open_gym(world):
    """A new tenant's administrator, its gym, and its name for signing up."""
    tenant = new_word()
    await world.sql("INSERT INTO tenants (subdomain, name) VALUES ($1, 'Studio')", tenant)
    admin = await world.user(tenant=tenant)
    await world.sql("UPDATE users SET role = 'tenant_admin' WHERE id = $1", admin.id)
    return admin, await admin.call("gym:save", name="Iron", fence=square()), tenant


async def check_in(user, gym, **options):
    at = {"lat": gym["lat"], "lon": gym["lon"]}
    return await user.call("gym:checkIn", gymId=gym["id"], **{**at, **options})
