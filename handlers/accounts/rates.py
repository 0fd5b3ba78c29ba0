"""The rates of signing up and in. Those by network address leave room for a gym on one Wi-Fi."""

import hashlib

from handlers.core.limits import Limit
from handlers.core.services import Services

SIGN_UPS = Limit("sign-ups from this network", 600, 60)
MAILS_BY_NETWORK = Limit("requests for mail from this network", 600, 60)
MAILS_BY_RECIPIENT = Limit("mails to this address", 10, 3600)
# The narrower one runs out first, so a stranger on one network cannot lock the owner out.
PASSWORD_GUESSES_BY_NETWORK = Limit("wrong passwords", 10, 900)
PASSWORD_GUESSES = Limit("wrong passwords for this account", 30, 900)
CODE_GUESSES = Limit("wrong codes for this address", 15, 3600)
PASSWORD_CHANGES = Limit("password changes", 10, 3600)


def masked(text: str) -> str:
    """Keeps addresses and password hashes out of Redis."""
    return hashlib.blake2b(text.encode(), digest_size=16).hexdigest()


async def spend_mail(services: Services, recipient: str, network: str) -> None:
    """Counts whether or not the recipient has an account, so a refusal reveals nothing."""
    await MAILS_BY_NETWORK.spend(services, network)
    await MAILS_BY_RECIPIENT.spend(services, masked(recipient))
