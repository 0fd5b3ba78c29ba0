"""DATABASE_URL and REDIS_URL as the managed services write them, and as people mistype them."""

import socket

import pytest
from structlog.testing import capture_logs
from yarl import URL

from rt.embedded.processes import free_port
from storage import database_url
from storage.errors import Refusal, StartupError
from storage.postgres import connect
from storage.redis import KeyStore


@pytest.mark.parametrize(
    "options",
    [
        "channel_binding=require",
        "channel_binding=prefer&gssencmode=disable&client_encoding=UTF8&sslsni=1",
        "connect_timeout=10&target_session_attrs=read-write&load_balance_hosts=random",
        "sslmode=prefer&fallback_application_name=x",
    ],
)
async def test_libpqs_usual_options_work(stack, options):
    db = await connect(f"{stack.database_url}?{options}")
    assert await db.fetchval("SELECT 1")
    await db.close()
    warnings = database_url.parse(f"{stack.database_url}?{options}").warnings
    assert ["channel_binding" in each for each in warnings] == [True] * ("=require" in options)


async def test_options_reach_the_server_and_the_socket(stack):
    options = "options=-c%20work_mem%3D7MB&application_name=a+b&keepalives_idle=33"
    db = await connect(f"{stack.database_url}?{options}")
    assert await db.fetchval("SHOW work_mem") == "7MB"
    assert (await db.fetchval("SHOW application_name")).startswith("a b spotter/")
    link = db._transport.get_extra_info("socket")
    assert link.getsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE) == 33
    await db.close()


async def test_a_dead_or_silent_host_is_passed_over(stack):
    url = URL(stack.database_url)
    login = f"postgresql://{url.user}:{url.password}@"
    with socket.create_server(("127.0.0.1", 0)) as silent:
        ports = [free_port(), silent.getsockname()[1], url.port]
        for spelled in (
            f"{login}{','.join(f'127.0.0.1:{port}' for port in ports)}/postgres",
            f"{login}/postgres?host=127.0.0.1,127.0.0.1,127.0.0.1&port={','.join(map(str, ports))}",
        ):
            await (await connect(spelled)).close()
        with pytest.raises(StartupError, match="did not answer in time"):
            await connect(f"{login}127.0.0.1:{ports[1]}/postgres?connect_timeout=1")


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("require_auth=scram-sha-256", "require_auth"),
        ("gssencmode=require", "gssencmode"),
        ("connect_timeout=soon", "connect_timeout"),
        ("no_such=1", "no_such"),
        ("sslmode=sometimes", "sslmode"),
        ("sslmode=require", "TLS"),
    ],
)
async def test_an_option_that_cannot_be_honoured_is_named(stack, options, named):
    with pytest.raises(StartupError, match=f"^DATABASE_URL: .*{named}"):
        await connect(f"{stack.database_url}?{options}")


@pytest.mark.parametrize("password", ["qq/c+d=", "12/qq", "qq?x", "12?qq", "qq#x", "12?qq/x=y"])
async def test_a_password_that_needs_encoding_is_never_shown(password):
    port = free_port()
    with pytest.raises(StartupError, match="percent-encode") as postgres:
        await connect(f"postgresql://me:{password}@127.0.0.1:{port}/db")
    with pytest.raises(StartupError, match="percent-encode") as redis:
        KeyStore(f"redis://:{password}@127.0.0.1:{port}")
    assert "qq" not in str(postgres.value) + str(redis.value)


async def test_each_fault_of_redis_is_logged_once_with_its_cause(stack):
    url = URL(stack.redis_url)
    for wrong, cause in [
        (url.with_password("qq"), "password"),
        (url.with_port(free_port()), "host and port"),
        (url.with_scheme("rediss"), "TLS|in time"),
        (url.with_path("/99999"), "this database"),
        (f"redis+sentinel://127.0.0.1:{free_port()}/name", "no Sentinel"),
    ]:
        keys = KeyStore(str(wrong))
        with capture_logs() as logs:
            for _ in range(2):
                with pytest.raises(Refusal):
                    await keys.take("key")
        await keys.close()
        [line] = logs
        assert line["cause"].startswith("REDIS_URL: ") and "qq" not in line["cause"]
        assert any(each in line["cause"] for each in cause.split("|")), line
