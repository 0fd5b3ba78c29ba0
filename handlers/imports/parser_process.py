"""Runs the parser in a process of its own, so that it takes neither the node's loop nor its memory.

The child reads the file on its standard input, and answers with frames: a length, then msgpack.
"""

import asyncio
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, NamedTuple

import msgspec
from msgspec import Struct

from handlers.imports.parsing.options import Options
from handlers.imports.parsing.parser import Contents, parse
from storage.errors import Error, Refusal, unavailable
from storage.imports.history import FileWorkout

PARSE_TIMEOUT = 300
# Rows in one statement. The node handles that many in a few milliseconds.
BATCH_ROWS = 2000
# The node's secrets are not the parser's business.
_INHERITED = ("PATH", "LD_LIBRARY_PATH", "PYTHONHOME", "PYTHONTZPATH")


class _Progress(Struct, tag=True):
    done: float


class _Batch(Struct, tag=True):
    workouts: bytes


class _Finished(Struct, tag=True):
    contents: Contents


class _Refused(Struct, tag=True):
    error: Error


class _Crashed(Struct, tag=True):
    where: str


_Frame = _Progress | _Batch | _Finished | _Refused | _Crashed


class ParsedFile(NamedTuple):
    contents: Contents
    # Oldest first, and still encoded, so that the node unpacks only a few at a time.
    batches: list[bytes]


def unpack(batch: bytes) -> list[FileWorkout]:
    return msgspec.msgpack.decode(batch, type=list[FileWorkout])


async def parse_apart(
    file: IO[bytes], options: Options, progress: Callable[[float], None]
) -> ParsedFile:
    file.seek(0)
    env = {name: os.environ[name] for name in _INHERITED if name in os.environ}
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", __name__, msgspec.json.encode(options).hex()),
        stdin=file,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.DEVNULL,
        env={**env, "PYTHONPATH": os.pathsep.join(sys.path)},
    )
    assert child.stdout
    try:
        async with asyncio.timeout(PARSE_TIMEOUT):
            return await _receive(child.stdout, progress)
    except (TimeoutError, asyncio.IncompleteReadError) as error:
        raise unavailable("Reading the file was cut short.", 30_000) from error
    finally:
        with suppress(ProcessLookupError):
            child.kill()
        await child.communicate()


async def _receive(frames: asyncio.StreamReader, progress: Callable[[float], None]) -> ParsedFile:
    decoder = msgspec.msgpack.Decoder(_Frame)
    batches: list[bytes] = []
    while True:
        length = int.from_bytes(await frames.readexactly(4))
        match decoder.decode(await frames.readexactly(length)):
            case _Progress(done):
                progress(done)
            case _Batch(workouts):
                batches.append(workouts)
            case _Finished(contents):
                return ParsedFile(contents, batches)
            case _Refused(error):
                raise Refusal(error.code, error.message, error.field)
            case _Crashed(where):
                raise RuntimeError(f"The parser crashed: {where}")


def _in_batches(workouts: list[FileWorkout]) -> Iterator[list[FileWorkout]]:
    batch: list[FileWorkout] = []
    rows = 0
    for workout in workouts:
        batch.append(workout)
        rows += 3 + len(workout.sets)  # A workout costs about as much as three sets.
        if rows >= BATCH_ROWS:
            yield batch
            batch, rows = [], 0
    if batch:
        yield batch


def _send(frame: _Frame) -> None:
    data = msgspec.msgpack.encode(frame)
    sys.stdout.buffer.write(len(data).to_bytes(4) + data)
    sys.stdout.buffer.flush()


def _be_the_child() -> None:
    options = msgspec.json.decode(bytes.fromhex(sys.argv[1]), type=Options)
    try:
        contents, workouts = parse(
            sys.stdin.buffer.read(), options, lambda done: _send(_Progress(done))
        )
        for batch in _in_batches(workouts):
            _send(_Batch(msgspec.msgpack.encode(batch)))
        _send(_Finished(contents))
    except Refusal as refusal:
        _send(_Refused(refusal.error))
    except Exception as error:
        # Without the error's message, which may quote the file, since this goes to the log.
        _send(_Crashed("".join([*traceback.format_tb(error.__traceback__), type(error).__name__])))


if __name__ == "__main__":
    _be_the_child()
