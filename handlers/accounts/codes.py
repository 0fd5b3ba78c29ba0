"""Signing in, or up, with a six-digit code sent by mail."""

import hmac
import secrets
from datetime import timedelta
from typing import Annotated
from uuid import UUID, uuid4

from handlers.accounts import addresses, mails, rates, wrong_guesses
from handlers.accounts.captcha import Challenged, require_human
from handlers.accounts.fields import TenantName, clean_email, clean_tenant
from handlers.accounts.logins import Device, begin_login, hold_account
from handlers.accounts.sign_up import create_unnamed, require_admission
from handlers.accounts.tokens import Tokens
from handlers.core.call import Work
from handlers.core.fields import matching
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from storage.accounts import codes, tenants, users
from storage.accounts.codes import Flow
from storage.errors import Refusal
from storage.records import Record

LIFETIME = timedelta(minutes=10)
RESEND_PAUSE = timedelta(seconds=30)
MAX_RESENDS = 3
# For the whole flow: a resend gives no more.
MAX_GUESSES = 5


class StartCode(Challenged):
    email: str
    tenant: TenantName | None = None


class ResendCode(Record):
    flow_id: UUID


class VerifyCode(ResendCode):
    code: Annotated[str, matching(r"^\s*[0-9]{6}\s*$", "six digits, as text")]


class CodeSent(Record):
    flow_id: UUID
    # Both in seconds.
    expires_in: int
    resend_after: int
    resends_left: int


async def start(services: Services, request: StartCode, network: str) -> CodeSent:
    """Does the same whether or not the address has an account."""
    email, flow_id = clean_email(request.email), uuid4()
    mails.require_mail(services.settings)
    await require_human(services, request, "code")
    await rates.spend_mail(services, email, network)

    async def begin(work: Work) -> None:
        tenant_id = await tenants.open_for_sign_up(work.db, clean_tenant(request.tenant))
        code = _new_code()
        sent = mails.SentCode(flow_id, _hash(services, flow_id, code))
        await codes.insert(work.db, flow_id, email, tenant_id, sent.code_hash, LIFETIME)
        await mails.send_code(work, email, tenant_id, code, sent)

    await write_as_system(services, begin)
    return _sent(flow_id, LIFETIME, resends=0)


async def resend(services: Services, flow_id: UUID, network: str) -> CodeSent:
    """The new code replaces the old one, and expires when that would have."""

    async def send(work: Work) -> CodeSent:
        flow = await _hold(work, flow_id)
        if flow.resends >= MAX_RESENDS:
            raise Refusal("rate_limited", f"The code was resent {MAX_RESENDS} times. Start again.")
        if (wait := RESEND_PAUSE - flow.since_sent) > timedelta(0):
            wait_ms = int(wait.total_seconds() * 1000) + 1
            raise Refusal("rate_limited", "A code has just been sent.", retry_after_ms=wait_ms)
        await rates.spend_mail(services, flow.email, network)
        code = _new_code()
        sent = mails.SentCode(flow_id, _hash(services, flow_id, code))
        await codes.replace_code(work.db, flow_id, sent.code_hash)
        await mails.send_code(work, flow.email, flow.tenant_id, code, sent)
        return _sent(flow_id, flow.time_left, flow.resends + 1)

    return await write_as_system(services, send)


async def verify(services: Services, request: VerifyCode, device: Device) -> Tokens:
    guess = _hash(services, request.flow_id, request.code.strip())

    async def attempt(work: Work) -> Tokens | None:
        flow = await _hold(work, request.flow_id)
        # Across flows too, or starting again would bring five more guesses each time.
        await rates.CODE_GUESSES.spend(services, rates.masked(flow.email))
        if not hmac.compare_digest(guess, flow.code_hash):
            await codes.count_guess(work.db, request.flow_id)
            return None  # Raising here would roll the count back.
        await rates.CODE_GUESSES.forget(services, rates.masked(flow.email))
        await codes.delete(work.db, request.flow_id)
        return await begin_login(work, await _user_for(work, flow), device, "code")

    if tokens := await write_as_system(services, attempt):
        return tokens
    wrong_guesses.note("code", flow_id=request.flow_id)
    raise Refusal("unauthenticated", "This code is wrong.", "code")


async def _hold(work: Work, flow_id: UUID) -> Flow:
    flow = await codes.lock(work.db, flow_id)
    if flow is None:
        raise Refusal("expired", "This code has expired or was used. Start again.", "flowId")
    if flow.guesses >= MAX_GUESSES:
        raise Refusal("expired", f"{MAX_GUESSES} wrong codes were tried. Start again.", "flowId")
    return flow


async def _user_for(work: Work, flow: Flow) -> UUID:
    await users.wait_for_turn(work.db, flow.email)
    if seen := await users.credentials(work.db, flow.email):
        account = await hold_account(work, seen.user_id)
        # The account may have moved to another address while this waited for it.
        if account.email == flow.email:
            await addresses.claim(work, account)
            return account.user_id
    await require_admission(work, flow.tenant, flow.email)
    user_id = await create_unnamed(work, flow.tenant, flow.email, None)
    await users.mark_verified(work.db, user_id, flow.email)
    return user_id


def _new_code() -> str:
    return f"{secrets.randbelow(1_000_000):06}"


def _hash(services: Services, flow_id: UUID, code: str) -> bytes:
    return hmac.digest(services.secret("code"), flow_id.bytes + code.encode(), "sha256")


def _sent(flow_id: UUID, time_left: timedelta, resends: int) -> CodeSent:
    return CodeSent(flow_id, time_left.seconds, RESEND_PAUSE.seconds, MAX_RESENDS - resends)
