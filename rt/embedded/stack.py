"""Postgres and Valkey on loopback, with their data in one folder."""

import fcntl
import json
import secrets
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from rt.embedded.postgres import USER, postgres
from rt.embedded.processes import Child, end_leftovers, free_port
from rt.embedded.valkey import valkey
from storage.errors import StartupError

# For `spotter admin`. It is there only while the stack runs.
SETTINGS_FILE = "settings.json"


@dataclass(frozen=True)
class Stack:
    # Readable by its owner alone.
    folder: Path
    postgres: Child
    valkey: Child
    database_url: str
    redis_url: str
    secret_key: str


@contextmanager
def running_stack(
    data: Path,
    postgres_binaries: Path | None = None,
    redis_binary: Path | None = None,
    postgres_options: Sequence[str] = (),
    redis_options: Sequence[str] = (),
) -> Iterator[Stack]:
    with ExitStack() as cleanup:
        folder = cleanup.enter_context(_claim(data))
        end_leftovers(folder)
        password = _kept_secret(folder / "password")
        database_port, redis_port = free_port(), free_port()
        database = cleanup.enter_context(
            postgres(
                folder / "postgres", database_port, password, postgres_binaries, postgres_options
            )
        )
        cache = valkey(folder / "valkey", redis_port, password, redis_binary, redis_options)
        cleanup.callback(cache.stop)
        for child in (database, cache):
            child.pid_file = folder / f"{child.name}.pid"
            child.start()
        for child in (database, cache):
            child.wait_until_ready()
        stack = Stack(
            folder,
            database,
            cache,
            f"postgresql://{USER}:{password}@127.0.0.1:{database_port}/postgres",
            f"redis://:{password}@127.0.0.1:{redis_port}",
            _kept_secret(folder / "secret-key"),
        )
        _leave_settings(stack)
        cleanup.callback((folder / SETTINGS_FILE).unlink, missing_ok=True)
        yield stack


def settings_left_in(data: Path) -> dict[str, str] | None:
    """How to reach the stack that is running on this folder, if one is."""
    try:
        left: dict[str, str] = json.loads((private_folder(data) / SETTINGS_FILE).read_text())
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError) as error:
        raise StartupError(f"Cannot read {data}. Run this as who runs `spotter dev`.") from error
    return left


def private_folder(data: Path) -> Path:
    return data / "dev"


def _leave_settings(stack: Stack) -> None:
    settings = {
        "DATABASE_URL": stack.database_url,
        "REDIS_URL": stack.redis_url,
        "SECRET_KEY": stack.secret_key,
    }
    file = stack.folder / SETTINGS_FILE
    file.touch(mode=0o600)
    file.write_text(json.dumps(settings))


@contextmanager
def _claim(data: Path) -> Iterator[Path]:
    """A folder of our own inside `data`, whose permissions are not ours to change."""
    folder = private_folder(data)
    try:
        data.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
        lock = (folder / "lock").open("w")
    except OSError as error:
        raise StartupError(f"Cannot keep data in {data}: {error.strerror}. Use --data.") from error
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StartupError(
                f"Another `spotter dev` is using {data}. Stop it, or choose a folder with --data."
            ) from None
        yield folder


def _kept_secret(file: Path) -> str:
    if not (file.exists() and file.read_text()):
        file.touch(mode=0o600)
        file.write_text(secrets.token_hex(32))
    return file.read_text()
