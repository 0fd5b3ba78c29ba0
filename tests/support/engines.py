"""nginx, PgBouncer and a Redis cluster on loopback. The first two use the files in deploy/."""

import os
import shutil
import tempfile
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import pytest
from redis import Redis
from yarl import URL

from rt.embedded.processes import Child, free_port, is_listening
from rt.embedded.valkey import valkey
from tests.support.deployment import OWNER, REPOSITORY
from tests.support.world import eventually


def _shipped(name, changes):
    text = (REPOSITORY / "deploy" / name).read_text()
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return text


@contextmanager
def _engine(name, port):
    """Yields a folder for its files, and a function that starts it. Root runs it as nobody."""
    binary = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
    if binary is None:
        pytest.skip(f"needs {name}")
    with tempfile.TemporaryDirectory(dir="/tmp") as place, ExitStack() as cleanup:
        folder, options = Path(place), {}
        if os.geteuid() == 0:
            shutil.chown(folder, "nobody")
            options = {"user": "nobody"}

        def start(*arguments):
            ready = partial(is_listening, port)
            child = Child(name, [binary, *arguments], ready, folder / "log", popen_options=options)
            cleanup.callback(child.stop)
            child.start()
            child.wait_until_ready()

        yield folder, start


@contextmanager
def nginx(port, node_ports):
    with _engine("nginx", port) as (folder, start):
        nodes = {f"node{n}:8000": f"127.0.0.1:{p}" for n, p in enumerate(node_ports, 1)}
        listen = {"listen 8000": f"listen 127.0.0.1:{port}", "/dev/stdout": f"{folder}/access"}
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        temporary = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
        site = _shipped("nginx.conf", nodes | listen)
        (folder / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {folder}/pid; events {{}} "
            f"http {{ access_log off; {temporary} {site} }}"
        )
        start("-e", "stderr", "-c", folder / "nginx.conf")
        yield


@contextmanager
def pgbouncer(database_url, pool_size):
    """Yields the same database's URL through it."""
    direct, port = URL(database_url), free_port()
    with _engine("pgbouncer", port) as (folder, start):
        (folder / "users").write_text(f'"{OWNER}" "{direct.password}"\n')
        changes = {
            "host=postgres port=5432": f"host=127.0.0.1 port={direct.port}",
            "0.0.0.0": "127.0.0.1",
            "listen_port = 6432": f"listen_port = {port}",
            "/etc/pgbouncer/userlist.txt": f"{folder}/users",
            # Few servers, taken in turn, so that a client seldom gets the same one twice.
            "default_pool_size = 20": f"default_pool_size = {pool_size}\nserver_round_robin = 1",
        }
        (folder / "pgbouncer.ini").write_text(_shipped("pgbouncer.ini", changes))
        start(folder / "pgbouncer.ini")
        yield str(direct.with_port(port))


class RedisCluster:
    """Three primaries, and a replica of the first."""

    PASSWORD = "cluster"

    def __init__(self, folder):
        self.ports, self.bus_ports = ([free_port() for _ in range(4)] for _ in range(2))
        self.url = f"redis+cluster://:{self.PASSWORD}@127.0.0.1:{self.ports[0]}"
        options = ["cluster-enabled yes", "cluster-node-timeout 1500", "repl-diskless-sync-delay 0"]
        options.append(f"masterauth {self.PASSWORD}")
        self.servers = [
            valkey(folder / str(port), port, self.PASSWORD, None, [*options, f"cluster-port {bus}"])
            for port, bus in zip(self.ports, self.bus_ports, strict=True)
        ]
        self.clients = [
            Redis("127.0.0.1", p, password=self.PASSWORD, protocol=2) for p in self.ports
        ]

    async def __aenter__(self):
        for server in self.servers:
            server.start()
            server.wait_until_ready()
        for client, slots in zip(
            self.clients, [(0, 9999), (10000, 12999), (13000, 16383)], strict=False
        ):
            client.execute_command("CLUSTER", "ADDSLOTSRANGE", *slots)
        for client in self.clients[1:]:
            client.execute_command("CLUSTER", "MEET", "127.0.0.1", self.ports[0], self.bus_ports[0])
        await eventually(lambda: all(self._sees_all(client) for client in self.clients), 60)
        primary = self.clients[0].execute_command("CLUSTER", "MYID")
        self.clients[3].execute_command("CLUSTER", "REPLICATE", primary)
        await eventually(lambda: self.clients[3].info().get("master_link_status") == "up", 60)
        await eventually(lambda: all(b"slave" in self._nodes(c) for c in self.clients), 60)
        return self

    async def __aexit__(self, *error):
        for server, client in zip(self.servers, self.clients, strict=True):
            client.close()
            server.stop()

    def _nodes(self, client):
        return client.execute_command("CLUSTER", "NODES")

    def _sees_all(self, client):
        info = client.execute_command("CLUSTER", "INFO")
        return b"cluster_state:ok" in info and self._nodes(client).count(b" connected") == 4
