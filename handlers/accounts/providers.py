"""Signing in with Google or Apple, and linking them to an account."""

import secrets
import time
from dataclasses import replace
from typing import Annotated
from uuid import UUID

from msgspec import Meta

from handlers.accounts import apple, id_tokens, mails, rates
from handlers.accounts.fields import PasswordGuess, TenantName, clean_tenant, fit_name
from handlers.accounts.id_tokens import Attested
from handlers.accounts.logins import (
    Device,
    begin_login,
    begin_successor,
    end_logins,
    hold_account,
    hold_own_account,
)
from handlers.accounts.sign_in import confirm_identity
from handlers.accounts.sign_up import create_unnamed, require_admission
from handlers.accounts.tokens import Tokens
from handlers.core.call import Caller, Work
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from storage.accounts import identities, users
from storage.accounts.users import Account, Credentials, MissingField, Provider
from storage.errors import Refusal
from storage.records import Record

IdToken = Annotated[str, Meta(min_length=1, max_length=16384)]
Text = Annotated[str, Meta(max_length=1024)]


class GoogleToken(Record):
    id_token: IdToken
    nonce: Text | None = None
    tenant: TenantName | None = None


class AppleName(Record):
    given_name: Text | None = None
    family_name: Text | None = None


class AppleToken(Record):
    """Apps also send `email`. It is ignored: only the token's own is Apple's word."""

    id_token: IdToken
    raw_nonce: Text | None = None
    authorization_code: Text | None = None
    # Apple gives the name to the app, once, and never puts it in the token.
    name: AppleName | Text | None = None
    full_name: AppleName | Text | None = None
    tenant: TenantName | None = None


class LinkGoogle(GoogleToken):
    current_password: PasswordGuess | None = None


class LinkApple(AppleToken):
    current_password: PasswordGuess | None = None


async def sign_in(services: Services, request: GoogleToken | AppleToken, device: Device) -> Tokens:
    person = await _verify(services, request)
    await _refuse_replay(services, person, device)
    grant = await _grant(services, request, person)

    async def begin(work: Work) -> Tokens:
        user_id = await _user_for(work, person, clean_tenant(request.tenant))
        if grant:
            await identities.set_apple_grant(work.db, user_id, grant)
        return await begin_login(work, user_id, device, person.provider)

    return await write_as_system(services, begin)


async def proceed(services: Services, caller: Caller) -> Tokens:
    async def begin(work: Work) -> Tokens:
        account, login = await hold_own_account(work, caller)
        if missing := account.missing_fields:
            raise Refusal("conflict", f"Still missing: {' and '.join(missing)}.", missing[0])
        if not login.provisional:
            # A new login would pass for a recent sign-in.
            raise Refusal("conflict", "This login is already complete.")
        await end_logins(work, caller.user_id, "replaced", login.id)
        return await begin_successor(work, login)

    return await write_as_system(services, begin)


async def link(
    services: Services, caller: Caller, request: LinkGoogle | LinkApple, network: str
) -> Account:
    await confirm_identity(services, caller, request.current_password, network)
    try:
        person = await _verify(services, request)
    except Refusal as refusal:
        if refusal.code != "unauthenticated":
            raise
        # The caller's own login is fine, and a 401 would make the app refresh it.
        raise Refusal("invalid", refusal.error.message, refusal.error.field) from None
    grant = await _grant(services, request, person)

    async def add(work: Work) -> Account:
        await _wait_for_identity(work, person)
        account, _ = await hold_own_account(work, caller)
        holder = await identities.user_of(work.db, person.provider, person.subject)
        if holder is None:
            await _add(work, account, person)
        elif holder != caller.user_id:
            message = f"Another account signs in with this {person.provider.title()} account."
            raise Refusal("conflict", message, "idToken")
        if grant:
            await identities.set_apple_grant(work.db, caller.user_id, grant)
        return await users.account(work.db, caller.user_id)

    return await write_as_system(services, add)


async def unlink(services: Services, caller: Caller, provider: Provider) -> Account:
    async def remove(work: Work) -> Account:
        await hold_own_account(work, caller)
        if provider == "apple":
            await apple.revoke_grants(work, caller.user_id)
        if not await identities.unlink(work.db, caller.user_id, provider):
            raise Refusal("not_found", f"This account does not sign in with {provider.title()}.")
        left = await users.account(work.db, caller.user_id)
        by_code = left.is_verified and work.settings.can_mail
        if not (by_code or left.providers or (left.has_password and _may_use_password(work, left))):
            raise Refusal("conflict", "This is the account's only way of signing in.")
        return left

    return await write_as_system(services, remove)


def _may_use_password(work: Work, account: Account) -> bool:
    return account.is_verified or not work.settings.require_verified_email


async def _verify(services: Services, request: GoogleToken | AppleToken) -> Attested:
    if isinstance(request, GoogleToken):
        return await id_tokens.verify_google(services, request.id_token, request.nonce)
    person = await id_tokens.verify_apple(services, request.id_token, request.raw_nonce)
    name = request.name or request.full_name
    if isinstance(name, AppleName):
        name = f"{name.given_name or ''} {name.family_name or ''}"
    return replace(person, name=fit_name(name))


async def _grant(
    services: Services, request: GoogleToken | AppleToken, person: Attested
) -> str | None:
    if isinstance(request, GoogleToken):
        return None
    return await apple.redeem_code(services, person, request.authorization_code)


async def _refuse_replay(services: Services, person: Attested, device: Device) -> None:
    """A token with a nonce serves one key, whose phone may repeat it after a lost answer."""
    if person.nonce is None:
        return
    name = f"nonce:{rates.masked(f'{person.subject} {person.nonce} {person.expires_at}')}"
    holder = (device.key_thumbprint or secrets.token_hex()).encode()
    seconds = max(int(person.expires_at - time.time()), 0) + 1
    async with services.keys.client() as redis:
        first = await redis.set(name, holder, nx=True, get=True, ex=seconds)
    if first not in (None, holder):
        raise Refusal("unauthenticated", "The ID token has been used before.", "idToken")


async def _user_for(work: Work, person: Attested, tenant: str) -> UUID:
    await _wait_for_identity(work, person)
    if user_id := await identities.user_of(work.db, person.provider, person.subject):
        await hold_account(work, user_id)
        # The address's owner may have claimed the account while this waited for it.
        if await identities.user_of(work.db, person.provider, person.subject):
            return user_id
    if person.email:
        await users.wait_for_turn(work.db, person.email)
        if seen := await users.credentials(work.db, person.email):
            account = await hold_account(work, seen.user_id)
            if not (person.owns_email and account.is_verified and account.email == person.email):
                message = (
                    "An account already has this address. Sign in to it with a mailed code or "
                    f"its password, then add {person.provider.title()} to it."
                )
                raise Refusal("conflict", message, "email")
            await _add(work, account, person)
            return account.user_id
    return await _create(work, person, tenant)


async def _create(work: Work, person: Attested, tenant: str) -> UUID:
    await require_admission(work, tenant, person.email if person.owns_email else None)
    user_id = await create_unnamed(work, tenant, person.email, person.name)
    await identities.link(work.db, user_id, person.provider, person.subject)
    supplied: dict[MissingField, str | None] = {"email": person.email, "name": person.name}
    if person.name and await users.is_refused_text(work.db, user_id, person.name):
        supplied["name"] = None
        await users.set_name(work.db, user_id, None)
    await users.set_missing_fields(work.db, user_id, [f for f in supplied if not supplied[f]])
    if person.email and person.owns_email:
        await users.mark_verified(work.db, user_id, person.email)
    else:
        await mails.send_verification(work, await users.credentials_of(work.db, user_id))
    return user_id


async def _add(work: Work, account: Credentials, person: Attested) -> None:
    await identities.link(work.db, account.user_id, person.provider, person.subject)
    provider = person.provider.title()
    change = f"You can now sign in to your account with {provider}."
    await mails.send_warning(work, account, f"{provider} was added to your account", change)


async def _wait_for_identity(work: Work, person: Attested) -> None:
    await users.wait_for_turn(work.db, f"{person.provider}:{person.subject}")
