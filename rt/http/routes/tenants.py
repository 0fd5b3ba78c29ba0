"""What a tenant shows to those who are not in it yet: its branding, and an invitation's page."""

from aiohttp import web

from handlers.accounts.fields import TenantName
from handlers.accounts.passwords import Password
from handlers.core.services import Services
from handlers.tenants import accepting, tenants
from handlers.tenants.inviting import PAGE_PATH, TITLES
from rt.dispatch.validation import validate
from rt.http.errors import STATUS
from rt.http.pages import LinkToken, notice, page, read_form
from rt.http.route import route
from storage.errors import Refusal
from storage.records import Record
from storage.tenants.directory import Storefront


class OfTenant(Record):
    subdomain: TenantName


class NewAccount(Record):
    username: str
    password: Password


@route("GET", "/api/tenants/{subdomain}/branding")
async def get_storefront(services: Services, path: OfTenant) -> Storefront:
    """A tenant's name and branding, for an app's sign-up screen."""
    return await tenants.storefront(services, path.subdomain)


@route("GET", PAGE_PATH)
async def show_invitation(services: Services, query: LinkToken) -> web.Response:
    """The page behind the link in an invitation. Opening it accepts nothing."""
    return await _invitation_page(services, query.token)


@route("POST", PAGE_PATH)
async def accept_invitation(
    request: web.Request, services: Services, query: LinkToken, network: str
) -> web.Response:
    """Where that page sends its form. Someone without an account gives a username and password."""
    form = await read_form(request)
    try:
        invitation, account = await accepting.look_up(services, query.token)
        # A form that asked for a username has shown no warning, so it never moves an account.
        if account and not form:
            await accepting.accept_by_link(services, query.token)
        else:
            new = validate(form, NewAccount)
            await accepting.sign_up_by_link(
                services, query.token, new.username, new.password, network
            )
    except Refusal as refusal:
        return await _invitation_page(services, query.token, refusal, form.get("username", ""))
    return notice(f"Welcome to {invitation.tenant_name}", "Open the app and sign in.")


async def _invitation_page(
    services: Services, token: str, problem: Refusal | None = None, username: str = ""
) -> web.Response:
    try:
        invitation, account = await accepting.look_up(services, token)
    except Refusal as refusal:
        if refusal.code != "not_found":
            raise
        return notice("This invitation is used or has expired", "Ask for a new one.", 404)
    title = f"Join {invitation.tenant_name}"
    if account and not account.is_verified:
        text = (
            "An account has this address, and has not verified it. Sign in to the app with a "
            "mailed code, or reset the password, and then open this link again."
        )
        return notice(title, text, 409)
    who = f"Your account {account.username} is" if account else "You are"
    return page(
        "invitation.html",
        STATUS[problem.code] if problem else 200,
        title=title,
        text=f"{who} invited as {TITLES[invitation.role]}.",
        warning=invitation.warning,
        is_new=account is None,
        problem=problem,
        username=username,
    )
