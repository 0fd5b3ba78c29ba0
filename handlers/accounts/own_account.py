"""Reading and changing one's own account."""

from typing import Annotated

from msgspec import UNSET, Meta, UnsetType, field
from msgspec.structs import replace

from handlers.accounts import addresses, rates
from handlers.accounts.account_news import announcing_account
from handlers.accounts.fields import (
    FullName,
    PasswordGuess,
    clean_email,
    clean_gender,
    clean_name,
    clean_username,
    fold,
)
from handlers.accounts.logins import begin_successor, hold_own_account
from handlers.accounts.passwords import Password, hash_password
from handlers.accounts.recovery import replace_password
from handlers.accounts.sign_in import confirm_identity
from handlers.accounts.sign_up import check_names
from handlers.accounts.tokens import Tokens, read_access_token
from handlers.core.call import Caller, Work
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.notify.push import save_token
from handlers.pictures.photo import set_photo_url
from handlers.profiles.news import announcing_profile
from storage.accounts import users
from storage.accounts.users import PLACEHOLDER_NAME, Account, Credentials
from storage.errors import Refusal
from storage.records import Record


class UpdateSelf(Record):
    """What is absent or null stays as it is, except that a null `profileImgUrl` removes it."""

    username: str | None = None
    full_name: FullName | None = None
    email: str | None = None
    gender: str | None = None
    password: Password | None = None
    current_password: PasswordGuess | None = None
    profile_img_url: Annotated[str, Meta(max_length=2048)] | UnsetType | None = UNSET
    push_token: Annotated[str, Meta(max_length=256)] | None = None
    set_completed: bool | None = field(default=None, name="setCompletedOnOAuth")


class Updated(Record):
    message: str
    # Whether a change of address has begun. It ends when the mailed link is opened.
    email_changed: bool
    user: Account
    # A new password ends every login, so this device gets a new one.
    tokens: Tokens | None


async def get(services: Services, caller: Caller) -> Account:
    async with services.database.connection() as db:
        return await users.account(db, caller.user_id)


async def update(services: Services, caller: Caller, request: UpdateSelf, network: str) -> Updated:
    before = await get(services, caller)
    # Apps send the whole form, with the address as it was, and the stand-in for a missing name.
    if request.full_name == before.name == PLACEHOLDER_NAME:
        request = replace(request, full_name=None)
    is_same = request.email is None or fold(request.email) == (before.email or "")
    email = None if is_same else clean_email(request.email or "")
    password_hash = None
    if email or request.password:
        await confirm_identity(services, caller, request.current_password, network)
    if email:
        await rates.spend_mail(services, email, network)
    if request.password:
        await rates.PASSWORD_CHANGES.spend(services, caller.user_id)
        password_hash = await hash_password(request.password)

    async def apply(work: Work) -> Updated:
        account, login = await hold_own_account(work, caller)
        await check_names(
            work,
            caller.user_id,
            username=None if request.username == before.username else request.username,
            fullName=None if request.full_name == before.name else request.full_name,
        )
        async with (
            announcing_account(work, caller.user_id),
            announcing_profile(work, caller.user_id),
        ):
            await _set_details(work, caller, request)
        await _tick_off_missing(work, account, request, email)
        tokens, login_id = None, login.id
        if password_hash:
            await replace_password(work, account, password_hash)
            tokens = await begin_successor(work, login)
            login_id = read_access_token(services, tokens.access_token or "").caller.login_id
        if email:
            await addresses.begin_change(
                work, await users.credentials_of(work.db, login.user_id), email
            )
        if request.push_token is not None:
            await save_token(work, caller.user_id, login_id, request.push_token, "pushToken")
        user = await users.account(work.db, caller.user_id)
        return Updated("Account updated.", email is not None, user, tokens)

    return await write_as_system(services, apply)


async def _set_details(work: Work, caller: Caller, request: UpdateSelf) -> None:
    if request.username is not None:
        await users.set_username(work.db, caller.user_id, clean_username(request.username))
    if request.full_name is not None:
        await users.set_name(work.db, caller.user_id, clean_name(request.full_name))
    if request.gender is not None:
        await users.set_gender(work.db, caller.user_id, clean_gender(request.gender))
    if request.profile_img_url is not UNSET:
        await set_photo_url(work, caller.user_id, request.profile_img_url, "profileImgUrl")


async def _tick_off_missing(
    work: Work, account: Credentials, request: UpdateSelf, email: str | None
) -> None:
    supplied = {"email": email, "name": clean_name(request.full_name)}
    missing = [name for name in account.missing_fields if not supplied[name]]
    if missing and request.set_completed:
        needed = "fullName" if missing[0] == "name" else "email"
        raise Refusal("invalid", f"{needed} is required to complete the account.", needed)
    if missing != account.missing_fields:
        await users.set_missing_fields(work.db, account.user_id, missing)
