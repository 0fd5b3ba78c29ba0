"""Reading a node's metrics."""

from prometheus_client.parser import text_string_to_metric_families


async def metric(world, name, node=0, **labels):
    response = await world.http.get(f"{world.deployment.urls[node]}/metrics")
    families = text_string_to_metric_families(await response.text())
    return sum(
        sample.value
        for family in families
        for sample in family.samples
        if sample.name == f"spotter_{name}" and labels.items() <= sample.labels.items()
    )


async def readiness(world, node=0):
    body = await (await world.http.get(f"{world.deployment.urls[node]}/ready")).json()
    return body.get("status") or body["code"]


async def becomes(world, status, node=0):
    return await readiness(world, node) == status
