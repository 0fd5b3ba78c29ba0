"""Turns SIGTERM and Ctrl-C into an orderly stop."""

import asyncio
import signal


def stop_requested() -> asyncio.Event:
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop
