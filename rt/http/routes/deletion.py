"""Deleting an account and undoing that, in the app and on the web, where it is exported too."""

from aiohttp import web

from handlers.accounts.captcha import require_human
from handlers.accounts.fields import Identifier, PasswordGuess
from handlers.accounts.sign_in import SignIn
from handlers.core.call import Caller
from handlers.core.services import Services
from handlers.core.settings import Settings
from handlers.personal_data import deletion, wishes
from handlers.personal_data.deletion import Deleted, Restored
from handlers.personal_data.wishes import Outcome, Wish
from rt.dispatch.validation import validate
from rt.http import browser
from rt.http.errors import STATUS
from rt.http.pages import LinkToken, notice, page, read_form
from rt.http.route import route
from rt.http.routes.exports import download
from storage.errors import Refusal
from storage.personal_data.deletions import GRACE
from storage.records import Record

_EXPLANATIONS: dict[Wish, str] = {
    "delete": (
        "You are signed out everywhere, and others stop seeing you at once. "
        f"After {GRACE.days} days your profile, pictures, chats, workouts and meals are erased for "
        "good. Until then you can restore the account."
    ),
    "restore": f"A deleted account can come back, with all its data, for {GRACE.days} days.",
    "export": "You get a ZIP file with your profile, pictures, chats, workouts and meals.",
}


class AccountForm(Record):
    identifier: Identifier
    password: PasswordGuess | None = None


@route("DELETE", "/api/users/deleteself", provisional=True)
async def delete_self(request: web.Request, services: Services, caller: Caller) -> Deleted:
    """Delete the account: its logins end, others stop seeing it, and in 30 days it is erased."""
    deleted = await deletion.delete_self(services, caller)
    browser.take_back(request)
    return deleted


@route("POST", "/api/users/restoreself", from_app=True)
async def restore_self(services: Services, body: SignIn, network: str) -> Restored:
    """Undo the deletion of an account that is not erased yet. Sign in afterwards."""
    await require_human(services, body, "login")
    proof = await wishes.by_password(services, body.identifier, body.password, network)
    return await wishes.restore(services, proof)


@route("GET", "/api/account/delete")
@route("POST", "/api/account/delete")
async def deletion_page(
    request: web.Request, services: Services, query: LinkToken, network: str
) -> web.Response:
    """The page that deletes an account, by its password or by a mailed link."""
    return await _serve("delete", request, services, query.token, network)


@route("GET", "/api/account/restore")
@route("POST", "/api/account/restore")
async def restoring_page(
    request: web.Request, services: Services, query: LinkToken, network: str
) -> web.Response:
    """The page that restores a deleted account, by its password or by a mailed link."""
    return await _serve("restore", request, services, query.token, network)


@route("GET", "/api/account/export")
@route("POST", "/api/account/export")
async def export_page(
    request: web.Request, services: Services, query: LinkToken, network: str
) -> web.Response:
    """The page that downloads an account's data, by its password or by a mailed link."""
    return await _serve("export", request, services, query.token, network)


async def _serve(
    wish: Wish, request: web.Request, services: Services, token: str, network: str
) -> web.Response:
    try:
        if request.method == "GET" and token:
            username = await wishes.username_behind(services, wish, token)
            return _page("account_confirm.html", wish, 200, verb=wish.title(), username=username)
        if request.method == "GET":
            return _form(wish, services.settings)
        if token:
            return _done(await wishes.grant(services, wish, wishes.by_link(wish, token)))
        return await _submit(
            wish, services, validate(await read_form(request), AccountForm), network
        )
    except Refusal as refusal:
        return _form(wish, services.settings, refusal)


async def _submit(wish: Wish, services: Services, form: AccountForm, network: str) -> web.Response:
    if form.password and _takes_passwords(services.settings):
        proof = await wishes.by_password(services, form.identifier, form.password, network)
        return _done(await wishes.grant(services, wish, proof))
    await wishes.mail_link(services, wish, form.identifier, network)
    return notice("Check your mail", "If there is such an account, a link is on its way.")


def _takes_passwords(settings: Settings) -> bool:
    """These pages run no scripts, and must not become a way around reCAPTCHA."""
    return not settings.recaptcha_secret or not settings.can_mail


def _form(wish: Wish, settings: Settings, problem: Refusal | None = None) -> web.Response:
    return _page(
        "account_request.html",
        wish,
        STATUS[problem.code] if problem else 200,
        path=f"/api/account/{wish}",
        problem=problem,
        by_password=_takes_passwords(settings),
        by_mail=settings.can_mail,
    )


def _page(template: str, wish: Wish, status: int, **values: object) -> web.Response:
    title = f"{wish.title()} your account"
    return page(template, status, title=title, text=_EXPLANATIONS[wish], **values)


def _done(outcome: Outcome) -> web.Response:
    if isinstance(outcome, Restored):
        return notice("Account restored", "Go back to the app and sign in.")
    if not isinstance(outcome, Deleted):
        return download(outcome, "my-data")
    text = f"It will be erased on {outcome.erase_at:%Y-%m-%d}. Until then you can restore it."
    if outcome.revoke_apple_manually:
        text += " Also remove this app under Sign in with Apple, in your Apple account's settings."
    return notice("Account deleted", text)
