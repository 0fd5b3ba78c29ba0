-- Finds every room that was told of a workout, so that deleting it reaches them all.
-- Undo: DROP INDEX room_events_by_workout.

DROP INDEX CONCURRENTLY IF EXISTS room_events_by_workout;
CREATE INDEX CONCURRENTLY room_events_by_workout ON room_events (subject)
WHERE name IN ('workout:live', 'gym:memberChanged') AND subject IS NOT NULL;
