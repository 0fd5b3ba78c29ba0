"""Checking a password: to sign in, and again before a change that could take an account over."""

from datetime import timedelta

from handlers.accounts import rates, wrong_guesses
from handlers.accounts.captcha import Challenged, require_human
from handlers.accounts.fields import Identifier, PasswordGuess, fold
from handlers.accounts.logins import Device, begin_login, hold_account
from handlers.accounts.passwords import DEMO_PASSWORD, DEMO_PREFIX, normalise, verify_password
from handlers.accounts.tokens import Tokens
from handlers.core.call import Caller, Work
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from storage.accounts import logins, users
from storage.accounts.users import Credentials
from storage.errors import Refusal

# How fresh a login must be to stand in for the password of a user who has none.
RECENT = timedelta(minutes=10)


class SignIn(Challenged):
    identifier: Identifier
    password: PasswordGuess


async def sign_in(services: Services, request: SignIn, device: Device, network: str) -> Tokens:
    await require_human(services, request, "login")
    checked = await check_password(services, request.identifier, request.password, network)

    async def begin(work: Work) -> Tokens:
        account = await hold_checked(work, checked)
        if work.settings.require_verified_email and not account.is_verified:
            message = "Verify your address first: open the link that we mailed."
            raise Refusal("unauthenticated", message)
        return await begin_login(work, account.user_id, device, "password")

    return await write_as_system(services, begin)


async def check_password(
    services: Services, identifier: str, password: str, network: str
) -> Credentials:
    """An unknown name costs as much time, counts as many guesses and gets the same answer."""
    async with services.database.connection() as db:
        account = await users.credentials(db, fold(identifier))
    if not await _guess(services, password, account, fold(identifier), network) or not account:
        raise _wrong()
    return account


async def hold_checked(work: Work, checked: Credentials) -> Credentials:
    """Refuses a password that was replaced while it was being checked."""
    account = await hold_account(work, checked.user_id)
    if account.password_hash != checked.password_hash:
        raise _wrong()
    return account


async def confirm_identity(
    services: Services, caller: Caller, password: str | None, network: str
) -> None:
    """Never answers `unauthenticated`, which apps take as a cue to refresh."""
    async with services.database.connection() as db:
        account = await users.credentials_of(db, caller.user_id)
        login = await logins.get_alive(db, caller.login_id)
    if account.password_hash is None:
        if login is None or (login.age > RECENT and not login.provisional):
            raise Refusal("forbidden", "Sign in again, then make this change within 10 minutes.")
    elif not password:
        raise Refusal("invalid", "currentPassword is required for this change.", "currentPassword")
    elif not await _guess(services, password, account, account.username, network):
        raise Refusal("forbidden", "The current password is wrong.", "currentPassword")


async def _guess(
    services: Services, password: str, account: Credentials | None, name: str, network: str
) -> bool:
    password_hash = account.password_hash if account else None
    # Counted against the hash, so username and address share an allowance, and a reset renews it.
    target = rates.masked(password_hash or name)
    allowances = {
        rates.PASSWORD_GUESSES_BY_NETWORK: f"{target}:{network}",
        rates.PASSWORD_GUESSES: target,
    }
    # Spent first, or guesses sent together would all get through.
    for limit, who in allowances.items():
        await limit.spend(services, who)
    is_right = await verify_password(password, password_hash)
    if not is_right or (account and _is_published(services, account, password)):
        wrong_guesses.note("password", user_id=account and account.user_id, network=network)
        return False
    for limit, who in allowances.items():
        await limit.forget(services, who)
    return True


def _is_published(services: Services, account: Credentials, password: str) -> bool:
    """Demo accounts reach a real server with a backup of `spotter dev`."""
    is_demo = account.username.startswith(DEMO_PREFIX) and normalise(password) == DEMO_PASSWORD
    return is_demo and not services.settings.dev_folder


def _wrong() -> Refusal:
    return Refusal("unauthenticated", "Wrong username, address or password.")
