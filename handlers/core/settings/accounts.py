"""Settings of signing up and signing in, and of the guards in front of REST."""

from collections.abc import Iterator
from dataclasses import dataclass
from ipaddress import ip_network
from typing import Annotated

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import load_pem_private_key
from msgspec import Meta

from handlers.core.settings.core import CoreSettings
from handlers.core.settings.kinds import Flag, Url

Names = Annotated[tuple[str, ...], Meta(description="one name, or several with commas")]
_NETWORKS = "addresses or networks such as 10.0.0.0/8, with commas"


@dataclass(frozen=True, kw_only=True, repr=False)
class AccountSettings(CoreSettings):
    dpop_enabled: Flag = True
    require_verified_email: Flag = True
    single_device: Flag = False
    browser_mode: Flag = True

    google_client_ids: Names = ()
    google_keys_url: Url = "https://www.googleapis.com/oauth2/v3/certs"
    apple_client_ids: Names = ()
    apple_team_id: str = ""
    apple_key_id: str = ""
    apple_private_key: str = ""
    apple_url: Url = "https://appleid.apple.com"

    min_app_version: Annotated[
        str, Meta(pattern=r"^[0-9]{1,9}(\.[0-9]{1,9}){0,3}$", description="a version such as 4.3.0")
    ] = ""
    trusted_proxies: Annotated[tuple[str, ...], Meta(description=_NETWORKS)] = ()
    recaptcha_secret: str = ""
    recaptcha_min_score: Annotated[float, Meta(ge=0, le=1, description="a number from 0 to 1")] = (
        0.5
    )
    recaptcha_hosts: Names = ()
    recaptcha_url: Url = "https://www.google.com/recaptcha/api/siteverify"

    @property
    def apple_signing_key(self) -> ec.EllipticCurvePrivateKey | None:
        # Environment files often spell the key's line breaks as \n.
        pem = self.apple_private_key.replace("\\n", "\n").encode()
        try:
            key = load_pem_private_key(pem, None)
        except (ValueError, TypeError, UnsupportedAlgorithm):
            return None
        return key if isinstance(key, ec.EllipticCurvePrivateKey) else None

    def conflicts(self) -> Iterator[str]:
        try:
            for network in self.trusted_proxies:
                ip_network(network, strict=False)
        except ValueError:
            yield f"TRUSTED_PROXIES is not valid. Set it to {_NETWORKS}."
        apple = (self.apple_team_id, self.apple_key_id, self.apple_private_key)
        if any(apple) and not all(apple):
            yield "Set all of APPLE_TEAM_ID, APPLE_KEY_ID and APPLE_PRIVATE_KEY, or none."
        if self.apple_private_key and not self.apple_signing_key:
            yield "APPLE_PRIVATE_KEY is not valid. Set it to the text of Apple's .p8 file."
