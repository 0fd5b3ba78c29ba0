"""A room's guests are those who are in it, so ending access costs nothing for the past."""

from uuid import UUID

from handlers.clean_up import clean_up
from tests.support.world import eventually


async def rooms_of(world, user):
    rows = await world.sql("SELECT room FROM room_guests WHERE user_id = $1", UUID(user.id))
    return {row[0] for row in rows}


async def until_only(world, user, rooms):
    async def is_so():
        return await rooms_of(world, user) == set(rooms)

    await eventually(is_so)


async def shared_room(athlete):
    return (await athlete.call("workout:start", visibility="partners"))["room"]


async def test_a_guest_goes_with_their_last_socket(world):
    athlete, watcher, _ = await world.pair()
    tablet = await world.device(watcher)
    both, one = await shared_room(athlete), await shared_room(athlete)
    for phone, room in ((watcher, both), (watcher, both), (tablet, both), (watcher, one)):
        await phone.call("room:join", room=room)
    await watcher.call("room:leave", room=both)
    await watcher.call("room:leave", room=one)
    await until_only(world, watcher, [both])
    await tablet.socket.close()
    await until_only(world, watcher, [])


async def test_a_block_reaches_a_socket_that_left_and_came_straight_back(world):
    athlete, watcher, _ = await world.pair()
    room, other = await shared_room(athlete), await shared_room(athlete)
    for name in ("room:join", "room:leave", "room:join"):
        await watcher.call(name, room=room)
    for name in ("room:join", "room:leave"):
        await watcher.call(name, room=other)
    await until_only(world, watcher, [room])
    await athlete.call("user:block", userId=watcher.id)
    assert (await watcher.hear("room:closed"))["room"] == room


async def test_a_killed_nodes_guests_lapse_and_a_living_ones_are_renewed(world, services):
    async with world.deployment.local_node() as node:
        athlete, staying, _ = await world.pair(nodes=(0, -1))
        for user in (athlete, staying):
            await user.call("room:join", room=await shared_room(athlete))
        await world.sql(
            "UPDATE room_guests SET seen_at = now() - interval '8 days' WHERE user_id = ANY ($1)",
            [UUID(athlete.id), UUID(staying.id)],
        )
        await node.services.hub.visits.renew()
        await clean_up(services)
        assert await rooms_of(world, staying) and not await rooms_of(world, athlete)
