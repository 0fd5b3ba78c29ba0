"""Bounds that a field's type cannot declare."""

import io
import math
from datetime import UTC, date, datetime, timedelta

from geo import fences
from geo.grid import EARTH_RADIUS_KM
from handlers.core.fields import CLOCK_SLACK
from handlers.nutrition.meals import MAX_TOTALS_DAYS
from handlers.pictures.photo import MAX_URL_LENGTH
from handlers.profiles.profile import MAX_AGE
from handlers.tenants.fields import MAX_SETTINGS_BYTES
from rt.dispatch.validation import MAX_VALUES
from rt.http.credentials import MAX_DEVICE_NAME
from rt.http.pages import MAX_FORM_BYTES
from rt.socket.session import MAX_STRANGER_BYTES
from rt.socket.transport import MAX_FRAME_BYTES, TOO_BIG
from tests.handlers.training.helpers import set_role
from tests.support.gyms import open_gym
from tests.support.world import PASSWORD, new_word, refused

METRES_PER_DEGREE = math.radians(EARTH_RADIUS_KM * 1000)


async def test_dates_times_and_texts(world):
    user = await world.user()
    now, minute = datetime.now(UTC), timedelta(minutes=1)
    ahead = now + CLOCK_SLACK
    first = date(2020, 1, 1)
    last = first + timedelta(MAX_TOTALS_DAYS - 1)
    # Two days to either side of the birthday, whatever the time zone and the leap years.
    too_old = date(now.year - MAX_AGE - 1, now.month, 1) + timedelta(now.day - 1)
    days = timedelta(2)
    url = "https://example.com/".ljust(MAX_URL_LENGTH, "a")
    for name, field, at, past, more in [
        ("workout:start", "startedAt", "1970-01-01T00:00:00Z", "1969-12-31T23:59:59Z", {}),
        ("workout:start", "startedAt", ahead.isoformat(), (ahead + 5 * minute).isoformat(), {}),
        ("workout:list", "from", "1970-01-01", "1969-12-31", {}),
        ("workout:list", "to", "2199-12-31", "2200-01-01", {}),
        ("meal:totals", "from", str(first), str(first - timedelta(1)), {"to": str(last)}),
        ("profile:update", "birthDate", str(too_old + days), str(too_old - days), {}),
        ("profile:update", "photoUrl", url, url + "a", {}),
    ]:
        await user.call(name, **{field: at}, **more)
        with refused("invalid", field):
            await user.call(name, **{field: past}, **more)

    await user.call("preferences:set", activities=["a" * 30])
    with refused("invalid", "activities[0]"):
        await user.call("preferences:set", activities=["a" * 31])


async def test_usernames_and_addresses(world):
    def sign_up(**fields):
        body = {"username": new_word(), "email": f"{new_word()}@example.com", "password": PASSWORD}
        return world.phone().request("POST", "/api/users/create", json=body | fields)

    def address(local, whole):
        domain = f"{'a' * 60}.{'b' * 60}."
        return f"{new_word().ljust(local, 'a')}@{domain}".ljust(whole - 12, "c") + ".example.com"

    for field, at, past in [
        ("username", "L_3", "L_"),
        ("username", new_word().ljust(30, "a"), new_word().ljust(31, "a")),
        ("email", address(64, 210), address(65, 210)),
        ("email", address(64, 254), address(64, 255)),
    ]:
        await sign_up(**{field: at})
        with refused("invalid", field):
            await sign_up(**{field: past})


async def test_headers_and_the_reset_form(world):
    user = await world.user(connect=False)
    login = {"identifier": user.username, "password": PASSWORD}
    for length in (MAX_DEVICE_NAME, MAX_DEVICE_NAME + 1):
        named = {"X-Device-Name": "d" * length}
        await user.request("POST", "/api/auth/login", json=login, headers=named)
    listed = (await user.request("GET", "/api/auth/logins"))["logins"]
    assert [each["device"] for each in listed].count("d" * MAX_DEVICE_NAME) == 2

    for size, is_too_large in [(MAX_FORM_BYTES, False), (MAX_FORM_BYTES + 1, True)]:
        answer = await user.send("POST", "/api/auth/resetpassword", data=b"a" * size)
        assert (answer.status == 413) is is_too_large


async def test_the_values_in_a_body(world):
    def send(values):
        # The three fields count too.
        body = {"identifier": new_word(), "password": "wrong", "ignored": [0] * (values - 3)}
        return world.phone().request("POST", "/api/auth/login", json=body)

    with refused("unauthenticated"):
        await send(MAX_VALUES)
    with refused("too_large"):
        await send(MAX_VALUES + 1)


async def test_the_size_of_a_packet_before_signing_in(world):
    user = await world.user(connect=False)
    for size, is_let_in in [(MAX_STRANGER_BYTES, True), (MAX_STRANGER_BYTES + 1, False)]:
        async with await user.open_websocket() as socket:
            await socket.receive()
            await socket.send_str("4" + f'0{{"ticket":"{await user.ticket()}"}}'.ljust(size))
            answer = (await socket.receive()).data
            assert str(answer).startswith('40{"sid"') if is_let_in else answer == TOO_BIG


async def test_the_size_of_a_polling_request(world):
    url = f"{world.deployment.urls[0]}/socket.io/?EIO=4&transport=polling"
    for size, status in [(MAX_FRAME_BYTES, 200), (MAX_FRAME_BYTES + 1, 413)]:
        sid = (await (await world.http.get(url)).text()).split('"')[3]
        connect = io.BytesIO(b"40{}".ljust(size))
        assert (await world.http.post(f"{url}&sid={sid}", data=connect)).status == status


async def test_the_length_of_a_url_and_of_a_header(world):
    async with world.deployment.local_node():
        origin = world.deployment.urls[-1]
        for length, status in [(8190, 200), (8191, 400)]:
            long_url = await world.http.get(origin + "/health?".ljust(length, "a"))
            long_header = await world.http.get(f"{origin}/health", headers={"X": "a" * length})
            assert (long_url.status, long_header.status) == (status, status)


async def test_a_tenants_subdomain_and_settings(world):
    admin = await world.user()
    await set_role(world, admin, "system_admin")
    await admin.call("tenant:create", name="Studio", subdomain=new_word().ljust(63, "a"))
    with refused("invalid", "subdomain"):
        await admin.call("tenant:create", name="Studio", subdomain=new_word().ljust(64, "a"))

    def create(settings):
        return admin.call("tenant:create", name="Studio", subdomain=new_word(), settings=settings)

    room = MAX_SETTINGS_BYTES - len('{"k":""}')
    for code, at, past in [
        ("too_large", {"k": "a" * room}, {"k": "a" * (room + 1)}),
        ("invalid", {"k" * 100: 1}, {"k" * 101: 1}),
    ]:
        await create(at)
        with refused(code, "settings"):
            await create(past)


async def test_the_span_and_area_of_a_fence(world):
    admin, *_ = await open_gym(world)

    def save(width_m, height_m):
        x, y = width_m / METRES_PER_DEGREE, height_m / METRES_PER_DEGREE
        ring = [[0, 0], [x, 0], [x, y], [0, y], [0, 0]]
        return admin.call("gym:save", name="Edge", fence={"type": "Polygon", "coordinates": [ring]})

    span, area = fences.MAX_SPAN_KM * 1000, fences.MIN_AREA_M2
    for inside, outside in [((span - 1, 1), (span + 1, 1)), ((area + 0.01, 1), (area - 0.01, 1))]:
        await save(*inside)
        with refused("invalid", "fence"):
            await save(*outside)
