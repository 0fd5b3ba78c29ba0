import io

import aiohttp


async def import_a_workout(user, exercise, day="2021-03-22"):
    """Returns the import's id."""
    text = f"Date,Exercise,Category,Weight (kgs),Reps\n{day},{exercise},Back,30,5\n"
    form = aiohttp.FormData({"tz": "UTC"})
    form.add_field("file", io.BytesIO(text.encode()), filename="export.csv")
    return (await user.request("POST", "/api/import", data=form))["importId"]
