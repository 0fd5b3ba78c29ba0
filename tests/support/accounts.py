"""Steps that tests of accounts share."""

import re

from tests.support.world import PASSWORD, new_word


def new_address(domain="example.com"):
    return f"{new_word()}@{domain}"


async def unverified(world, node=0, **changes):
    """A phone that has signed up, and has not opened its mail."""
    phone = world.phone(node)
    body = {"username": phone.username, "email": phone.email, "password": PASSWORD, **changes}
    phone.email = body["email"]
    phone.user_id = (await phone.request("POST", "/api/users/create", json=body))["user"]["id"]
    return phone


async def mailed_link(world, address, path):
    """The newest link to that path."""
    texts = " ".join(mail["text"] for mail in await world.mail(address))
    return re.search(rf"http\S+{path}\?token=[\w-]+", texts)[0]


async def subjects(world, address):
    return " | ".join(mail["subject"] for mail in await world.mail(address))


async def mailed_code(world, address):
    texts = " ".join(mail["text"] for mail in await world.mail(address))
    return re.search(r"code is (\d{6})", texts)[1]


async def start_code(phone, **details):
    body = {"email": phone.email, **details}
    return (await phone.request("POST", "/api/auth/code/start", json=body))["flowId"]


async def verify_code(phone, flow_id, code):
    body = {"flowId": flow_id, "code": code}
    phone.keep(await phone.request("POST", "/api/auth/code/verify", json=body))


async def sign_in_by_code(phone, **details):
    flow_id = await start_code(phone, **details)
    await verify_code(phone, flow_id, await mailed_code(phone.world, phone.email))
    return phone


async def forgot(phone, identifier=None):
    """Returns the link that this brings."""
    body = {"identifier": identifier or phone.username}
    await phone.request("POST", "/api/auth/forgotpassemail", json=body)
    return await mailed_link(phone.world, phone.email, "/resetpassword")


async def me(phone):
    return await phone.request("GET", "/api/users/get")


async def update(phone, **changes):
    return await phone.request("PUT", "/api/users/updateself", json=changes)


async def new_tenant(world):
    name = new_word("t")
    await world.sql("INSERT INTO tenants (subdomain, name) VALUES ($1, $1)", name)
    return name
