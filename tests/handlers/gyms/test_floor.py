async def test_smoke(world):
    a, b, _ = await world.pair()
    await world.sql("UPDATE users SET role = 'tenant_admin' WHERE id = $1", a.id)
    ring = [[11, 48], [11.001, 48], [11.001, 48.001], [11, 48]]
    gym = await a.call("gym:save", name="G", fence={"type": "Polygon", "coordinates": [ring]})
    await a.call("gym:checkin", gymId=gym["id"], lat=48, lon=11)
    await a.call("room:join", room=gym["room"])
    await b.call("gym:checkin", gymId=gym["id"], lat=48, lon=11, visible=True)
    await a.hear("gym:member")
    await b.call("gym:checkout")
    await a.hear("gym:left")
