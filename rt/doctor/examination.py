"""Runs every check, whatever the others find."""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping

from handlers.core.settings import Settings
from rt import settings
from rt.doctor.database import check_database
from rt.doctor.findings import Finding, failure, ok
from rt.doctor.services import check_mail, check_public_urls, check_redis, check_storage
from storage.errors import StartupError

Check = Callable[[Settings], AsyncIterator[Finding]]

CHECKS: dict[str, Check] = {
    "DATABASE_URL": check_database,
    "REDIS_URL": check_redis,
    "STORAGE": check_storage,
    "MAIL_URL": check_mail,
    "PUBLIC_BASE_URL": check_public_urls,
}
# Seconds.
TIMEOUT = 60


async def examine(env: Mapping[str, str]) -> list[Finding]:
    try:
        loaded = settings.load(env)
    except StartupError as problems:
        return [failure(line) for line in str(problems).splitlines()]
    results = await asyncio.gather(*(_run(name, check, loaded) for name, check in CHECKS.items()))
    return [ok("The settings are valid."), *(finding for found in results for finding in found)]


async def _run(setting: str, check: Check, loaded: Settings) -> list[Finding]:
    found = []
    try:
        async with asyncio.timeout(TIMEOUT):
            async for finding in check(loaded):
                found.append(finding)
    except StartupError as problem:
        found.append(failure(str(problem)))
    except Exception as error:
        # Its message may quote a URL.
        found.append(failure(f"{setting}: checking it ended in {type(error).__name__}."))
    return found
