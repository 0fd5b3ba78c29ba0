"""Child processes that never outlive their parent."""

import ctypes
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

from storage.errors import StartupError

START_TIMEOUT = 120
STOP_TIMEOUT = 20
_PR_SET_PDEATHSIG = 1


def free_port() -> int:
    """It is left in TIME_WAIT, so for a minute only a server that asks for it by number gets it."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        with socket.create_connection(probe.getsockname()):
            probe.accept()[0].close()
        return int(probe.getsockname()[1])


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@dataclass
class Child:
    name: str
    command: Sequence[str | Path]
    is_ready: Callable[[], bool] = lambda: True
    # None leaves its output on ours.
    log: Path | None = None
    # Lets a later run end it, on systems where a killed parent cannot take its children along.
    pid_file: Path | None = None
    stop_signal: signal.Signals = signal.SIGTERM
    orphan_signal: signal.Signals = signal.SIGKILL
    popen_options: dict[str, Any] = field(default_factory=dict)
    process: subprocess.Popen[bytes] | None = None

    @property
    def running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def start(self) -> None:
        with self.log.open("ab") if self.log else nullcontext() as output:
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                # Ctrl-C reaches only the parent, which then stops the children in order.
                start_new_session=True,
                preexec_fn=_die_with_parent(self.orphan_signal),
                **self.popen_options,
            )
        if self.pid_file:
            with suppress(psutil.Error):
                started = psutil.Process(self.process.pid).create_time()
                self.pid_file.write_text(f"{self.process.pid} {started} {self.orphan_signal}")

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + START_TIMEOUT
        while not self.is_ready():
            if not self.running or time.monotonic() > deadline:
                said = self.log.read_text(errors="replace")[-2000:] if self.log else ""
                raise StartupError(f"{self.name} did not start.\n{said}".strip())
            time.sleep(0.03)

    def ask_to_stop(self) -> None:
        if self.process and self.running:
            self.process.send_signal(self.stop_signal)

    def stop(self) -> None:
        if self.process:
            self.ask_to_stop()
            try:
                self.process.wait(STOP_TIMEOUT)
            except subprocess.TimeoutExpired:
                self.process.kill()
                self.process.wait()
        if self.pid_file:
            self.pid_file.unlink(missing_ok=True)


def end_leftovers(pid_folder: Path) -> None:
    """The start time tells a child of a killed run from a stranger that got its id."""
    for pid_file in pid_folder.glob("*.pid"):
        with suppress(psutil.Error, ValueError):
            pid, started, orphan_signal = pid_file.read_text().split()
            process = psutil.Process(int(pid))
            if abs(process.create_time() - float(started)) < 1:
                process.send_signal(int(orphan_signal))
                deadline = time.monotonic() + STOP_TIMEOUT
                while process.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
                    time.sleep(0.03)
        pid_file.unlink()


def _die_with_parent(number: signal.Signals) -> Callable[[], None] | None:
    if sys.platform != "linux":
        return None
    prctl, parent = ctypes.CDLL(None).prctl, os.getpid()

    def arrange() -> None:
        prctl(_PR_SET_PDEATHSIG, int(number))
        if os.getppid() != parent:
            os._exit(1)

    return arrange
