import asyncio
import re
import ssl
import time
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from uuid import UUID, uuid4

import pytest
from aiohttp import web
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from handlers.core.call import Caller
from handlers.core.transactions import write_as, write_as_system
from handlers.notify import smtp as smtp_client
from handlers.notify.layout import DEFAULT_COLOR, Mail
from handlers.notify.mail import mail_address, mail_user, send_mail
from rt.embedded.processes import free_port
from storage.errors import StartupError
from storage.jobs import PassingFailure, PermanentFailure
from tests.support.providers import Resend, Smtp
from tests.support.workers import with_settings
from tests.support.world import eventually, new_word

TO = "sam@example.com"


def a_mail(**fields):
    return Mail(**{"id": uuid4(), "to": TO, "subject": "Hello", "text": "Words"} | fields)


async def send(services, mail_url, mail=None, **settings):
    configured = with_settings(services, dev_folder=None, mail_url=mail_url, **settings)
    await send_mail.run(configured, mail or a_mail())


async def new_tenant(world, name, branding):
    sql = "INSERT INTO tenants (subdomain, name, branding) VALUES ($1, $2, $3) RETURNING *"
    return (await world.sql(sql, new_word("t"), name, branding))[0]


@pytest.fixture
async def smtp():
    async with Smtp.running() as server:
        yield server


@pytest.fixture
def tls(tmp_path):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=stand-in")
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now, now + timedelta(days=1))
        .add_extension(
            x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), False
        )
        .sign(key, hashes.SHA256())
    )
    pem, file = serialization.Encoding.PEM, tmp_path / "tls.pem"
    private = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    file.write_bytes(certificate.public_bytes(pem) + private)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(file)
    return context, file


async def test_mail_has_text_and_html_in_the_tenants_branding(world, services, smtp):
    branding = '{"primaryColor": "#0E5628", "logoUrl": "https://example.com/logo.png"}'
    tenant = await new_tenant(world, "Kraft & Söhne, Köln", branding)
    user = await world.user(connect=False, tenant=tenant["subdomain"])
    link = "https://example.com/open?a=1&b=2"
    mail = a_mail(to=None, user_id=UUID(user.id), action=("Open", link), topic="match_digest")
    await send(services, smtp.url, mail, mail_from="hello@example.com")

    [message] = smtp.to(user.email)
    [sender] = message["From"].addresses
    assert (sender.display_name, sender.addr_spec) == (tenant["name"], "hello@example.com")
    assert message["Message-ID"] == f"<{mail.id}@example.com>"
    text, html = (part.get_content() for part in message.iter_parts())
    assert link in text
    for expected in ("#0E5628", "example.com/logo.png", "Kraft &amp; Söhne", "a=1&amp;b=2"):
        assert expected in html
    raw = smtp.raw[0][1].decode("ascii")
    unsubscribe = re.search(r"\r\nList-Unsubscribe: <(http\S+)>\r\n", raw)[1]
    assert unsubscribe in text and unsubscribe in html
    assert message["List-Unsubscribe-Post"] == "List-Unsubscribe=One-Click"


async def test_peoples_text_stays_text(world, services, smtp):
    branding = '{"primaryColor": "red;x:url(y)", "logoUrl": "javascript:alert(1)"}'
    tenant = await new_tenant(world, "<b>Gym</b>\r\nBcc: x@example.com", branding)
    subject = "Hi\r\nBcc: x@example.com =?utf-8?q?=0D=0ACc:_x@example.com?="
    text = "<script>alert(1)</script>\n.\n" + "long " * 500
    await send(services, smtp.url, a_mail(subject=subject, text=text, tenant_id=tenant["id"]))

    [message] = smtp.to(TO)
    assert message["Bcc"] is message["Cc"] is None
    assert len(message["From"].addresses) == 1
    plain, html = (part.get_content() for part in message.iter_parts())
    assert text.strip() in plain.replace("\r\n", "\n")
    assert DEFAULT_COLOR in html
    assert not re.search(r"<script|<b>|javascript|url\(", html)


async def test_smtp_failures_are_told_apart_and_quote_nobody(services, smtp, monkeypatch):
    smtp.refusals = ["451 4.7.1", "550 5.1.1"]
    with pytest.raises(PassingFailure, match=r"^The SMTP server refused the recipient with 451.$"):
        await send(services, smtp.url)
    with pytest.raises(PermanentFailure, match=r"recipient with 550.$"):
        await send(services, smtp.url)
    with pytest.raises(PermanentFailure, match="password in MAIL_URL with 535"):
        await send(services, smtp.url.replace("word", "wrong"))
    with pytest.raises(PassingFailure, match="did not answer"):
        await send(services, f"smtp://127.0.0.1:{free_port()}")
    # To another machine, the password is never sent in the clear.
    monkeypatch.setattr(smtp_client, "_LOOPBACK", ())
    with pytest.raises(PassingFailure, match="STARTTLS"):
        await send(services, smtp.url)
    assert smtp.raw == []


@pytest.mark.parametrize("implicit", [False, True])
async def test_tls_needs_a_trusted_certificate(services, tls, implicit, monkeypatch):
    context, certificate = tls
    async with Smtp.running(context, implicit) as server:
        with pytest.raises(PassingFailure, match="certificate"):
            await send(services, server.url)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        await send(services, server.url)
        assert len(server.to(TO)) == 1


async def test_resend_sends_a_repeat_once_and_its_failures_are_told_apart(services):
    async with Resend.running() as resend:
        url, mail = f"resend://{resend.KEY}", a_mail()
        settings = {"resend_url": resend.url, "mail_from": "Gym, Inc <hello@example.com>"}
        for response, wait in [
            (resend.error(429, "rate_limit_exceeded", **{"retry-after": "7"}), 7),
            (resend.error(429, "daily_quota_exceeded"), 7200),
            (resend.error(409, "concurrent_idempotent_requests"), 0),
            (web.Response(status=502, text="<h1>Bad gateway</h1>"), 0),
        ]:
            resend.failures = [response]
            with pytest.raises(PassingFailure) as caught:
                await send(services, url, mail, **settings)
            assert caught.value.wait == timedelta(seconds=wait)
        with pytest.raises(PermanentFailure, match=r"^Resend answered 403 invalid_api_key.$"):
            await send(services, "resend://re_wrong", mail, **settings)

        for _ in range(2):
            await send(services, url, mail, **settings)
        [sent] = resend.sent
        assert (sent["from"], sent["to"]) == ('"Gym, Inc" <hello@example.com>', [TO])
        assert "Words" in sent["text"] and "Words" in sent["html"]


async def test_smtp_is_paced_when_the_operator_names_a_rate(services, smtp):
    started = time.monotonic()
    await asyncio.gather(*(send(services, smtp.url, mail_per_second=10) for _ in range(6)))
    assert len(smtp.to(TO)) == 6
    assert time.monotonic() - started >= 0.5


async def test_mail_to_a_user_links_to_the_app_unless_it_has_a_button(world, services, smtp):
    user_id = UUID((await world.user(connect=False)).id)
    app_url, own = "https://{tenant}.example.com/?from={topic}&a", "https://example.com/own"
    for mail, url, expected in [
        (a_mail(user_id=user_id, topic="match_digest"), app_url, "match_digest"),
        (a_mail(user_id=user_id), app_url, "account"),
        (a_mail(user_id=user_id), "", None),
        (a_mail(user_id=user_id, action=("Go", own)), app_url, None),
        (a_mail(), app_url, None),
    ]:
        await send(services, smtp.url, mail, app_url=url)
        [letter] = smtp.to(smtp.raw[-1][0][0])
        smtp.raw.clear()
        text, html = (part.get_content() for part in letter.iter_parts())
        link = f"https://public.example.com/?from={expected}"
        assert ("Open the app" in text) == (f"{link}&a" in text) == bool(expected)
        assert (f'href="{link}&amp;a"' in html) == bool(expected)


async def test_a_rolled_back_write_sends_no_mail(world, services):
    address = f"{new_word()}@example.com"

    async def fail(work):
        await mail_address(work, address, "Rolled back", "Words")
        raise RuntimeError

    with pytest.raises(RuntimeError):
        await write_as_system(services, fail)
    await write_as_system(services, lambda work: mail_address(work, address, "Kept", "Words"))
    assert [mail["subject"] for mail in await eventually(lambda: world.mail(address))] == ["Kept"]


async def test_unsubscribing_stops_that_topic_alone(world, services):
    user = await world.user()

    async def mail(subject, topic):
        # As another user, who cannot read the address.
        await write_as(
            services,
            Caller(uuid4(), uuid4()),
            lambda call: mail_user(call, UUID(user.id), subject, "Words", unsubscribe=topic),
        )

    async def arrived(subject):
        return [mail for mail in await world.mail(user.email) if mail["subject"] == subject]

    await mail("First", "unread_digest")
    [first] = await eventually(lambda: arrived("First"))
    link = re.search(r"http\S+unsubscribe\S+", first["text"])[0]
    assert "<form" in await (await world.http.get(link)).text()
    for forged in (link.replace("unread_", "match_"), link[:-1], link + "é", link.split("?")[0]):
        assert (await world.http.post(forged)).status == 400
    assert all((await user.call("notifications:get"))["mail"].values())

    for _ in range(2):
        assert (await world.http.post(link, data={"List-Unsubscribe": "One-Click"})).status == 200
    await mail("Unwanted", "unread_digest")
    await mail("Wanted", "match_digest")
    await eventually(lambda: arrived("Wanted"))
    assert await arrived("Unwanted") == []


@pytest.mark.parametrize(
    ("env", "named"),
    [
        ({"MAIL_URL": "smtp://"}, "MAIL_URL"),
        ({"MAIL_URL": "resend://re_key"}, "MAIL_FROM"),
        ({"MAIL_FROM": "nobody"}, "MAIL_FROM"),
        ({"MAIL_ATTEMPTS": "0"}, "MAIL_ATTEMPTS"),
        ({"APP_URL": "example.com"}, "APP_URL"),
        ({"APP_URL": "https://example.com/{user}"}, "APP_URL"),
        ({"STORAGE": "tape"}, "STORAGE"),
        ({"STORAGE": "s3"}, "S3_ENDPOINT"),
        ({"STORAGE": "cloudinary"}, "CLOUDINARY_API_SECRET"),
    ],
)
def test_a_half_set_up_provider_stops_start_up(cluster, env, named):
    with pytest.raises(StartupError, match=named):
        cluster.settings(**env)
