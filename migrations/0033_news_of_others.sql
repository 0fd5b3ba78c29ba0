-- Finds every room that was told of a workout or a program, so that deleting it reaches them all.
-- Undo: DROP INDEX room_events_by_subject.

DROP INDEX CONCURRENTLY IF EXISTS room_events_by_subject;
CREATE INDEX CONCURRENTLY room_events_by_subject ON room_events (subject)
WHERE name IN ('workout:live', 'gym:memberChanged', 'program:assigned') AND subject IS NOT NULL;
