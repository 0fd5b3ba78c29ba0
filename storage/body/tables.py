"""Measurements, and the coaches who may see them. A tenant's export has neither."""

from storage.declare import Section, erase, export

export("measurements", Section("measurement_shares", "athlete_id = $1"))

erase(first=["DELETE FROM measurements WHERE user_id = $1"])
