"""Measurements, and the coaches who may see them."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from storage.postgres import Connection
from storage.training.diary import DiaryEntry, DiaryTable

MeasurementKind = Literal[
    "body_weight",
    "body_fat",
    "neck",
    "shoulders",
    "chest",
    "waist",
    "abdomen",
    "hips",
    "left_upper_arm",
    "right_upper_arm",
    "left_forearm",
    "right_forearm",
    "left_thigh",
    "right_thigh",
    "left_calf",
    "right_calf",
]


class Measurement(DiaryEntry):
    kind: MeasurementKind
    # Body weight in kilograms, body fat in percent, and girths in centimetres.
    value: float
    measured_at: datetime


TABLE = DiaryTable("measurements", Measurement, "measured_at")


async def are_shared(db: Connection, athlete_id: UUID) -> bool:
    """With the caller."""
    return bool(await db.fetchval("SELECT shares_measurements($1)", athlete_id))


async def share(db: Connection, coach_id: UUID) -> bool:
    """False if that changed nothing."""
    sql = """
        INSERT INTO measurement_shares VALUES ($1, caller()) ON CONFLICT DO NOTHING RETURNING true
    """
    return bool(await db.fetchval(sql, coach_id))


async def stop_sharing(db: Connection, coach_id: UUID) -> bool:
    """False if that changed nothing."""
    sql = """
        DELETE FROM measurement_shares WHERE coach_id = $1 AND athlete_id = caller() RETURNING true
    """
    return bool(await db.fetchval(sql, coach_id))
