"""`spotter dev`: starts everything, keeps it running, and stops it in order."""

import signal
import socket
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

import click
import uvloop

from rt import settings
from rt.embedded.demo_data import add_demo_data
from rt.embedded.processes import Child, end_leftovers, is_listening
from rt.embedded.stack import Stack, running_stack
from storage.errors import StartupError
from storage.migrate import migrate


def run(ports: Sequence[int], data: Path) -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, _interrupt)
    with suppress(KeyboardInterrupt), ExitStack() as cleanup:
        stack = cleanup.enter_context(running_stack(data))
        end_leftovers(stack.folder / "nodes")
        _require_free(ports)
        env = _environment(stack, ports)
        settings.load(env, stack.folder)
        uvloop.run(migrate(stack.database_url, finish=True))
        uvloop.run(add_demo_data(stack.database_url))

        children = [_spotter(stack, "worker", env)]
        for port in ports:
            children.append(_spotter(stack, "serve", env | {"PORT": str(port)}, port))
        cleanup.callback(_stop_together, children)
        for child in children:
            child.start()
        for child in children:
            child.wait_until_ready()
        _greet(ports, data)
        _supervise([stack.postgres, stack.valkey, *children])


def _interrupt(number: int, frame: object) -> None:
    # A second Ctrl-C must not cut the clean-up short.
    for other in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(other, signal.SIG_IGN)
    raise KeyboardInterrupt


def _require_free(ports: Sequence[int]) -> None:
    for port in ports:
        try:
            socket.create_server(("127.0.0.1", port)).close()
        except OSError as error:
            cause = "is already in use" if is_listening(port) else f"is not free ({error.strerror})"
            raise StartupError(f"Port {port} {cause}. Choose another with --port.") from error


def _environment(stack: Stack, ports: Sequence[int]) -> dict[str, str]:
    env = settings.environment()
    origins = [f"http://{host}:{port}" for host in ("127.0.0.1", "localhost") for port in ports]
    return env | {
        "DATABASE_URL": stack.database_url,
        "REDIS_URL": stack.redis_url,
        "SECRET_KEY": stack.secret_key,
        "HOST": "127.0.0.1",
        "PGBOUNCER": "false",
        "SHUTDOWN_NOTICE": "off",
        "PORT": str(ports[0]),
        # A tunnel's or an emulator's address can be added this way.
        "PUBLIC_BASE_URL": ",".join([*origins, env.get("PUBLIC_BASE_URL", "")]),
    }


def _spotter(stack: Stack, command: str, env: dict[str, str], port: int | None = None) -> Child:
    name = f"node {port}" if port else command
    (stack.folder / "nodes").mkdir(exist_ok=True)
    return Child(
        name,
        # -P keeps a folder named rt or storage in the working directory from shadowing ours.
        [sys.executable, "-P", "-m", "rt", command, "--dev-folder", stack.folder],
        is_ready=partial(is_listening, port) if port else lambda: True,
        pid_file=stack.folder / "nodes" / f"{name}.pid",
        popen_options={"env": env},
    )


def _greet(ports: Sequence[int], data: Path) -> None:
    urls = [f"http://127.0.0.1:{port}" for port in ports]
    click.echo(
        "\nSpotter is ready.\n\n"
        f"  Playground      {urls[0]}/\n"
        f"  API reference   {urls[0]}/docs\n"
        f"  Mailbox         {urls[0]}/dev/mailbox\n"
        f"  API             {' and '.join(urls)}\n"
        f"  In a terminal   {sys.argv[0]} demo {' '.join(urls[:2])}\n"
        f"  Data            {data}\n\n"
        "Ctrl-C stops everything.\n"
    )


def _supervise(children: Sequence[Child]) -> None:
    while True:
        time.sleep(1)
        for child in children:
            if not child.running:
                click.echo(f"{child.name} stopped; starting it again.", err=True)
                child.start()


def _stop_together(children: Sequence[Child]) -> None:
    for child in children:
        child.ask_to_stop()
    for child in children:
        child.stop()
