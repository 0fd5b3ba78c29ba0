"""Acting on Expo's receipts, which say what Apple or Google made of a push."""

from datetime import timedelta
from functools import partial

from handlers.core.call import Work
from handlers.core.declare import schedule
from handlers.core.services import Services
from handlers.core.transactions import write_as_system
from handlers.notify import expo
from handlers.notify.expo import Outcome
from handlers.notify.push_delivery import Delivery, deliver_pushes
from storage.notify import pushes
from storage.notify.pushes import Ticket

RECEIPT_AFTER = timedelta(minutes=15)
# Expo asks for slow retries that back off.
RESEND_AFTER = [timedelta(minutes=minutes) for minutes in (1, 4, 16, 64)]


@schedule("push:checkReceipts", "*/5 * * * *")
async def read_receipts(services: Services) -> None:
    """Apple and Google mostly report a removed app only here."""
    last_id = ""
    while True:
        async with services.database.connection() as db:
            tickets = await pushes.tickets_older_than(
                db, RECEIPT_AFTER, last_id, expo.RECEIPTS_PER_REQUEST
            )
        if not tickets:
            return
        receipts = await expo.receipts(services, [ticket.id for ticket in tickets])
        answered = [(ticket, receipts[ticket.id]) for ticket in tickets if ticket.id in receipts]
        await write_as_system(services, partial(_settle, answered))
        expo.report(receipts.values())
        last_id = tickets[-1].id


async def _settle(answered: list[tuple[Ticket, Outcome]], work: Work) -> None:
    done = []
    for ticket, receipt in answered:
        if receipt.error == expo.DEAD_TOKEN:
            await pushes.drop_token(work.db, ticket.login_id, ticket.sent_at)
        if not (receipt.error in expo.PASSING_ERRORS and await _send_again(work, ticket)):
            done.append(ticket.holder)
    await pushes.remove_held_by(work.db, done)
    await pushes.remove_tickets(work.db, [ticket.id for ticket, _ in answered])


async def _send_again(work: Work, ticket: Ticket) -> bool:
    """False if its push has lapsed, has been replaced, or has been refused too often."""
    refusals = await pushes.count_refusal(work.db, ticket.holder)
    if refusals is None or refusals > len(RESEND_AFTER):
        return False
    await work.enqueue(deliver_pushes, Delivery(ticket.holder), delay=RESEND_AFTER[refusals - 1])
    return True
