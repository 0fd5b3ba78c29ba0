"""Mailed links, and their pages: verifying or changing an address, and resetting a password."""

from aiohttp import web

from handlers.accounts import addresses, recovery
from handlers.accounts.addresses import CorrectAddress
from handlers.accounts.fields import Identifier
from handlers.accounts.passwords import Password
from handlers.accounts.recovery import ForgotPassword, ResendVerification
from handlers.core.services import Services
from rt.dispatch.validation import validate
from rt.http.pages import LinkToken, notice, page, read_form
from rt.http.route import route
from storage.errors import Refusal
from storage.records import Record


class OfUsername(Record):
    username: Identifier


class Verification(Record):
    is_verified: bool


class NewPassword(Record):
    new_password: Password


class Done(Record):
    ok: bool = True


@route("GET", "/api/auth/verify")
async def verify(services: Services, query: LinkToken) -> web.Response:
    """The page behind the link in the verification mail."""
    match await addresses.verify(services, query.token):
        case "done":
            return notice("Address verified", "You can go back to the app and sign in.")
        case "already":
            return notice("Already verified", "This address is already verified. You can sign in.")
        case "invalid":
            return _dead_link(401)


@route("POST", "/api/auth/sendverificationemail", 204, from_app=True)
async def resend_verification(services: Services, body: ResendVerification, network: str) -> None:
    """Mail another verification link. The answer is the same for an unknown address."""
    await recovery.resend_verification(services, body, network)


@route("GET", "/api/auth/checkuserverify", from_app=True)
async def check_verification(services: Services, query: OfUsername) -> Verification:
    """Whether this username's address is verified. False for an unknown one."""
    return Verification(await addresses.is_verified(services, query.username))


@route("PUT", "/api/auth/changeemailverify", 204, from_app=True)
async def correct_address(services: Services, body: CorrectAddress, network: str) -> None:
    """Replace an address that is not verified yet, and mail a link to the new one."""
    await addresses.correct_unverified(services, body, network)


@route("GET", "/api/users/changeemail")
@route("PUT", "/api/users/changeemail")
async def confirm_address(services: Services, query: LinkToken) -> web.Response:
    """The page behind the link that confirms a new address."""
    try:
        outcome = await addresses.confirm_change(services, query.token)
    except Refusal as refusal:
        if refusal.code != "conflict":
            raise
        return notice("This address is taken", "Another account has it now.", 409)
    if outcome == "invalid":
        return _dead_link(401)
    title = "Address changed" if outcome == "done" else "Address already changed"
    return notice(title, "Your account has this address now. You can go back to the app.")


@route("POST", "/api/auth/forgotpassemail", 204)
async def forgot_password(services: Services, body: ForgotPassword, network: str) -> None:
    """Mail a link that resets the password. The answer is the same for an unknown account."""
    await recovery.forgot_password(services, body, network)


@route("PUT", "/api/auth/resetpassword")
async def reset_password(services: Services, query: LinkToken, body: NewPassword) -> Done:
    """Set a new password with the mailed token, and end every login."""
    await recovery.reset_password(services, query.token, body.new_password)
    return Done()


@route("GET", "/api/auth/resetpassword")
async def show_reset_form(services: Services, query: LinkToken) -> web.Response:
    """The page behind the link in the reset mail. Opening it does not use the link up."""
    return _reset_form() if await recovery.can_reset(services, query.token) else _dead_link(400)


@route("POST", "/api/auth/resetpassword")
async def submit_reset_form(
    request: web.Request, services: Services, query: LinkToken
) -> web.Response:
    """Where the reset page sends its form."""
    form = await read_form(request)
    try:
        password = validate(form, NewPassword).new_password
    except Refusal:
        return _reset_form("The password must have 8 to 256 characters.")
    if form.get("repeated") != password:
        return _reset_form("The two passwords differ.")
    try:
        await recovery.reset_password(services, query.token, password)
    except Refusal as refusal:
        return _dead_link(400) if refusal.code == "invalid" else _reset_form(str(refusal), 503)
    return notice("Password changed", "Go back to the app and sign in with it.")


def _reset_form(problem: str | None = None, status: int = 400) -> web.Response:
    return page(
        "reset_password.html",
        status if problem else 200,
        title="Choose a new password",
        text="It needs 8 characters or more. All your devices will be signed out.",
        problem=problem,
    )


def _dead_link(status: int) -> web.Response:
    return notice("This link is invalid or has expired", "Ask the app for a new one.", status)
