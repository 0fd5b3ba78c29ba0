"""`spotter admin jobs`: what is in the queue, and what to do with jobs that have failed."""

from collections.abc import Awaitable, Callable, Collection
from typing import TypeVar

import click

from rt.admin.group import admin, with_work
from storage import audit, jobs
from storage.postgres import Connection

T = TypeVar("T")
Change = Callable[[Connection, Collection[int] | None, str | None], Awaitable[list[int]]]

SHOWN = 50

_ids = click.argument("ids", nargs=-1, type=click.IntRange(1, 2**63 - 1))
_name = click.option("--name", help="Only jobs of this kind, such as mail:send.")
_all = click.option("--all", "everything", is_flag=True, help="Every failed job.")


@admin.group("jobs", invoke_without_command=True)
@click.pass_context
def group(context: click.Context) -> None:
    """Count the jobs in the queue, and list the latest that have failed."""
    if context.invoked_subcommand is None:
        click.echo(f"{'JOB':<32}{'WAITING':>8}{'RUNNING':>9}{'FAILED':>8}")
        for kind in _query(jobs.tally):
            click.echo(f"{kind.name:<32}{kind.waiting:>8}{kind.running:>9}{kind.failed:>8}")
        click.echo()
        context.invoke(list_failed)


@group.command("list")
@_name
@click.option("--limit", default=SHOWN, type=click.IntRange(1, 100_000), show_default=True)
def list_failed(name: str | None, limit: int) -> None:
    """List failed jobs, newest first."""
    failed = _query(lambda db: jobs.failed(db, name, limit))
    for job in failed:
        click.echo(
            f"{job.id}  {job.name}  {job.failed_at:%Y-%m-%dT%H:%M:%SZ}  attempts={job.attempts}  "
            f"request={job.request_id or '-'}  {job.cause or ''}"
        )
    if not failed:
        click.echo("No job has failed.")


@group.command()
@_ids
@_name
@_all
def retry(ids: tuple[int, ...], name: str | None, everything: bool) -> None:
    """Queue failed jobs again."""
    _change(jobs.retry, "Queued again", ids, name, everything)


@group.command()
@_ids
@_name
@_all
def discard(ids: tuple[int, ...], name: str | None, everything: bool) -> None:
    """Delete failed jobs."""
    _change(jobs.discard, "Deleted", ids, name, everything)


def _change(
    change: Change, done: str, ids: tuple[int, ...], name: str | None, everything: bool
) -> None:
    if bool(ids or name) == everything:
        raise click.UsageError("Give job ids or --name, or else --all.")

    async def all_or_none(db: Connection) -> int:
        changed = await change(db, ids or None, name)
        if missing := set(ids) - set(changed):
            raise click.ClickException(f"No failed job has the id {min(missing)}. Nothing changed.")
        await audit.record(db, f"job:{change.__name__}", details={"count": len(changed)})
        return len(changed)

    click.echo(f"{done}: {_query(all_or_none)}")


def _query(body: Callable[[Connection], Awaitable[T]]) -> T:
    return with_work(lambda work: body(work.db))
