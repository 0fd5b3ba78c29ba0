"""Mail against Resend's rate, with two workers."""

from uuid import UUID

from handlers.core.transactions import write_as_system
from handlers.notify.mail import mail_user
from rt import worker
from tests.support.accounts import new_address
from tests.support.providers import Resend
from tests.support.workers import local_worker
from tests.support.world import PASSWORD, eventually

DIGESTS = 500


async def test_a_code_passes_a_backlog_of_digests_which_keeps_to_the_rate(deploy, monkeypatch):
    monkeypatch.setattr(worker, "STOP_GRACE", 0)
    async with Resend.running() as resend:
        env = {"MAIL_URL": f"resend://{resend.KEY}", "RESEND_URL": resend.url}
        env |= {"MAIL_FROM": "hello@example.com", "REQUIRE_VERIFIED_EMAIL": "false"}
        world = deploy(nodes=0, workers=0, **env)
        async with world.deployment.local_node() as node:
            services, user = node.services, world.phone()
            account = {"username": user.username, "email": user.email, "password": PASSWORD}
            await user.request("POST", "/api/users/create", json=account)
            await user.sign_in(user.username, PASSWORD)

            async def queue(work):
                for _ in range(DIGESTS):
                    await mail_user(work, UUID(user.id), "News", "Hi", unsubscribe="unread_digest")

            def subjects():
                return [mail["subject"] for mail in resend.sent]

            await write_as_system(services, queue)
            async with local_worker(services), local_worker(services):
                await eventually(lambda: len(resend.sent) >= 15, within=60)
                await user.request("POST", "/api/auth/code/start", json={"email": new_address()})
                ahead = len(resend.sent)
                await eventually(lambda: "Your sign-in code" in subjects(), within=60)
                # Without precedence it would come after the 40 that the workers hold, at the least.
                assert subjects().index("Your sign-in code") - ahead < 20
                # A stalled machine can bunch a few requests.
                assert resend.too_fast < len(resend.sent) / 2
