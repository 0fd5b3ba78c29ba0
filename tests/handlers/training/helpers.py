from datetime import UTC, datetime, timedelta
from uuid import UUID


def ago(**span):
    return (datetime.now(UTC) - timedelta(**span)).isoformat().replace("+00:00", "Z")


async def log(user, workout, exercise="Back Squat", **fields):
    exercise_id = await user.exercise_id(exercise)
    return await user.call("workout:log", workoutId=workout["id"], exerciseId=exercise_id, **fields)


async def save(user, started_at, *sets, **details):
    """Each set is (exercise, reps, kg), and optionally its other fields."""
    ids = {name: await user.exercise_id(name) for name in {each[0] for each in sets}}
    payload = [
        {"exerciseId": ids[name], "reps": reps, "weightKg": kg, **dict(*more)}
        for name, reps, kg, *more in sets
    ]
    return await user.call("workout:save", startedAt=started_at, sets=payload, **details)


async def coach_of(world, athlete):
    coach = await world.user(node=1)
    await set_role(world, coach, "coach")
    sql = "INSERT INTO coaching (coach_id, athlete_id) VALUES ($1, $2)"
    await world.sql(sql, UUID(coach.id), UUID(athlete.id))
    return coach


async def set_role(world, user, role):
    await world.sql("UPDATE users SET role = $2 WHERE id = $1", UUID(user.id), role)


async def planned(user, name, count, progression=None, **target):
    """An exercise for a split or a template, with `count` sets alike."""
    exercise = {"exerciseId": await user.exercise_id(name), "targets": [target] * count}
    return exercise | ({"progression": progression} if progression else {})


def as_the_release_sees(exercises):
    known = ("exerciseId", "sets", "restS", "supersetGroup", "notes")
    return [{key: each[key] for key in known} for each in exercises]
