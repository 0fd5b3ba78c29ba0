"""`spotter dev` as a user starts it."""

import socket
from contextlib import ExitStack, contextmanager

from rt.embedded.processes import Child, free_port
from tests.support.deployment import bare_environment, spotter_command


def free_ports(count):
    """The first of `count` consecutive ones, below the range that outgoing connections use."""
    while True:
        first = 10_000 + free_port() % 20_000
        try:
            with ExitStack() as held:
                for port in range(first, first + count):
                    held.enter_context(socket.create_server(("127.0.0.1", port)))
        except OSError:
            continue
        return first


@contextmanager
def spotter_dev(folder, port, nodes=1, command=None, **popen_options):
    log = folder / "dev.log"
    log.unlink(missing_ok=True)
    child = Child(
        "spotter dev",
        [*(command or spotter_command()), "dev", "--port", str(port), "--nodes", str(nodes)],
        is_ready=lambda: "Spotter is ready" in log.read_text(),
        log=log,
        popen_options={"cwd": folder, "env": bare_environment(), **popen_options},
    )
    child.start()
    try:
        child.wait_until_ready()
        yield child
    finally:
        child.stop()
