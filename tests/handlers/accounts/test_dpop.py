import time

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from jwt.algorithms import ECAlgorithm, RSAAlgorithm
from multidict import CIMultiDict

from handlers.accounts.dpop import digest, normalise_url, thumbprint
from rt.demo.key import Key
from tests.support.world import PASSWORD, new_id

PATH = "/api/ws/generateticket"


def proof(user, header=None, key=None, algorithm="ES256", **changes):
    claims = {"jti": new_id(), "htm": "POST", "htu": user.url + PATH, "iat": int(time.time())}
    claims = {**claims, "ath": digest(user.access_token), **changes}
    return jwt.encode(
        {name: value for name, value in claims.items() if value is not None},
        None if algorithm == "none" else key or user.key.private,
        algorithm,
        {"typ": "dpop+jwt", "jwk": user.key.jwk, **(header or {})},
    )


async def present(user, *proofs, scheme="DPoP", url=None):
    headers = CIMultiDict([("DPoP", each) for each in proofs])
    headers["Authorization"] = f"{scheme} {user.access_token}"
    return await user.http.post((url or user.url) + PATH, headers=headers)


def test_the_values_in_the_rfcs():
    token = "Kz~8mXK1EalYznwH-LC-1fBAo.4Ljp~zsPE_NeO.gxU"
    assert digest(token) == "fUHyO2r2Z3DZ53EsNrWBb0xWXoaNy59IiKCAqksmQEo"
    x, y = (
        "l8tFrhx-34tV3hRICRDY9zCkDlpBhF42UQUfWVAWBFs",
        "9VE4jf_Ok_o64zbTTlcuNJajHmt6v9TDVrU0CdvGRDA",
    )
    jwk = {"y": y, "x": x, "kty": "EC", "crv": "P-256", "ext": True}
    assert thumbprint(jwk) == "0ZcOCORZNYy-DWpqq30jZyJGHTN0d2HglBV3uiguA4I"


@pytest.mark.parametrize(
    ("url", "normal"),
    [
        ("HTTPS://Example.COM:443", "https://example.com/"),
        ("http://example.com:80/a/./b/../c?q=1#f", "http://example.com/a/c"),
        ("http://example.com:8000/%7e%61%3a", "http://example.com:8000/~a%3A"),
    ],
)
def test_urls_are_normalised(url, normal):
    assert normalise_url(url) == normal


async def test_every_flaw_in_a_proof_is_refused(world):
    user, other = await world.user(connect=False), Key()
    now = int(time.time())
    flawed = {
        "none": [],
        "two": [proof(user), proof(user)],
        "junk": ["a.b.c"],
        "typ": [proof(user, {"typ": "JWT"})],
        "unsigned": [proof(user, algorithm="none")],
        "symmetric": [proof(user, key="k" * 32, algorithm="HS256")],
        "signature": [proof(user, key=other.private)],
        "private": [proof(user, {"jwk": ECAlgorithm.to_jwk(user.key.private, as_dict=True)})],
        "no jwk": [proof(user, {"jwk": None})],
        "odd jwk": [proof(user, {"jwk": {"kty": "EC", "crv": "P-256", "x": 1, "y": []}})],
        "method": [proof(user, htm="GET")],
        "path": [proof(user, htu=f"{user.url}/api/other")],
        "origin": [proof(user, htu=f"https://elsewhere.example.com{PATH}")],
        "odd url": [proof(user, htu="http://[:x")],
        "old": [proof(user, iat=now - 70)],
        "future": [proof(user, iat=now + 70)],
        "ath": [proof(user, ath=digest("another token"))],
        **{
            f"no {name}": [proof(user, **{name: None})]
            for name in ("jti", "htm", "htu", "iat", "ath")
        },
    }
    for flaw, proofs in flawed.items():
        response = await present(user, *proofs)
        assert response.status == 401, flaw
        assert 'error="invalid_dpop_proof"' in response.headers["WWW-Authenticate"], flaw
    assert (await present(user, proof(user, iat=now + 30, htu=f"{user.url}{PATH}?q"))).status == 201


async def test_a_proof_works_once_in_the_whole_cluster(world):
    user = await world.user(connect=False)
    once = proof(user)
    assert (await present(user, once)).status == 201
    assert (await present(user, once, url=world.deployment.urls[1])).status == 401


async def test_a_stolen_token_is_useless(world):
    user, thief = await world.user(connect=False), Key()
    for response in [
        await present(user, proof(user, {"jwk": thief.jwk}, thief.private)),
        await present(user, proof(user), scheme="Bearer"),
    ]:
        assert response.status == 401
        assert 'error="invalid_token"' in response.headers["WWW-Authenticate"]
    anonymous = await world.http.post(user.url + PATH)
    assert anonymous.status == 401 and "error" not in anonymous.headers["WWW-Authenticate"]


async def test_the_challenge_names_the_scheme_that_the_server_takes(world):
    async def challenge(node, **headers):
        response = await world.http.post(world.deployment.urls[node] + PATH, headers=headers)
        return response.headers["WWW-Authenticate"]

    assert await challenge(0) == 'DPoP algs="ES256 RS256 PS256"'
    async with world.deployment.local_node(DPOP_ENABLED="false"):
        assert await challenge(-1) == 'Bearer realm="spotter"'
        wrong = await challenge(-1, Authorization="Bearer wrong")
        assert wrong == 'Bearer error="invalid_token", realm="spotter"'


async def test_a_route_that_issues_tokens_answers_a_bad_proof_with_400(world):
    user = await world.user(connect=False)
    headers = {"x-refresh-token": user.refresh_token, "DPoP": proof(user)}
    response = await user.send("POST", "/api/auth/refresh", headers=headers)
    assert (response.status, (await response.json())["error"]) == (400, "invalid_dpop_proof")


async def test_an_rsa_key_works_too(world):
    user = await world.user(connect=False)
    key = rsa.generate_private_key(65537, 2048)
    signing = {"jwk": RSAAlgorithm.to_jwk(key.public_key(), as_dict=True)}, key, "PS256"
    login = proof(user, *signing, htu=f"{user.url}/api/auth/login")
    body = {"identifier": user.username, "password": PASSWORD}
    user.keep(await user.request("POST", "/api/auth/login", json=body, headers={"DPoP": login}))
    assert (await present(user, proof(user, *signing))).status == 201
