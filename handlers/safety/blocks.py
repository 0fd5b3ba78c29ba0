"""Unmatching, blocking and unblocking."""

from uuid import UUID

from handlers.core import cursors
from handlers.core.call import Call
from handlers.core.declare import event, read, write
from handlers.core.facts import Fact
from handlers.core.fields import Cursor, Empty, PageSize, Payload, WritePayload
from handlers.safety.ties import ACCESS_ENDED, announce_ties
from rooms.names import user_room
from storage.errors import Refusal
from storage.records import Record
from storage.safety import ties
from storage.safety.ties import Block

MAX_BLOCKS = 10_000


class AboutUser(WritePayload):
    user_id: UUID


class Blocked(Record):
    block: Block


class Unblocked(Record):
    user_id: UUID


BLOCKED = event("user:blocked", Blocked, "The user has blocked someone. Only they hear it.")
UNBLOCKED = event("user:unblocked", Unblocked, "The user has lifted a block. Only they hear it.")


class Parted(Fact, frozen=True):
    """The first user has unmatched or blocked the other. Both their rooms are held."""

    user_id: UUID
    other_id: UUID
    is_block: bool


class BlockLifted(Fact, frozen=True):
    """By the first user. The other's block of them may still stand. Both their rooms are held."""

    user_id: UUID
    other_id: UUID


@write("user:unmatch")
async def unmatch(call: Call, request: AboutUser) -> Empty:
    """End the match with this partner for good. The conversation is gone for both."""
    await call.lock([user_room(request.user_id)])
    ended = await ties.unmatch(call.db, request.user_id)
    if not ended:
        raise Refusal("not_found", "No such partner.", "userId")
    announce_ties(call, ended)
    await call.happened(Parted(call.user_id, request.user_id, is_block=False))
    await call.review_access(ACCESS_ENDED, users=[call.user_id, request.user_id])
    return Empty()


@write("user:block")
async def block(call: Call, request: AboutUser) -> Empty:
    """Block someone: any match ends, and nothing later from either reaches the other."""
    other = request.user_id
    if other == call.user_id:
        raise Refusal("invalid", "userId must be someone else.", "userId")
    if await ties.find_block(call.db, other):
        return Empty()
    if await ties.count_blocks(call.db) >= MAX_BLOCKS:
        raise Refusal("too_large", f"A user blocks {MAX_BLOCKS} people at most.", "userId")
    await call.lock([user_room(other)])
    announce_ties(call, await ties.block(call.db, other))
    stored = await ties.find_block(call.db, other)
    if stored is None:
        raise Refusal("not_found", "No such user.", "userId")
    call.quote(other)
    call.announce([user_room(call.user_id)], BLOCKED, Blocked(stored))
    await call.happened(Parted(call.user_id, other, is_block=True))
    await call.review_access(ACCESS_ENDED, users=[call.user_id, other])
    return Empty()


@write("user:unblock")
async def unblock(call: Call, request: AboutUser) -> Empty:
    """Lift the caller's block. A match that it ended stays ended."""
    other = request.user_id
    if await ties.find_block(call.db, other):
        await call.lock([user_room(other)])
        announce_ties(call, await ties.unblock(call.db, other), restored=True)
        call.announce([user_room(call.user_id)], UNBLOCKED, Unblocked(other))
        await call.happened(BlockLifted(call.user_id, other))
    return Empty()


class ListBlocks(Payload):
    cursor: Cursor | None = None
    limit: PageSize = 50


class Blocks(Record):
    blocks: list[Block]
    next: str | None


@read("user:listBlocks")
async def list_blocks(call: Call, request: ListBlocks) -> Blocks:
    """Whom the caller has blocked, the latest first."""
    rows = await ties.blocks(call.db, cursors.decode(request.cursor), request.limit + 1)
    return Blocks(*cursors.page(rows, request.limit, lambda row: (row.blocked_at, row.user_id)))
