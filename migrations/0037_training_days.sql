-- Holds all that counting an athlete's training days reads, so that years of them stay off the table.
-- Undo: CREATE INDEX ON workouts (user_id, local_date); DROP INDEX workouts_by_date.

DROP INDEX CONCURRENTLY IF EXISTS workouts_by_date;
CREATE INDEX CONCURRENTLY workouts_by_date ON workouts (user_id, local_date)
INCLUDE (id, split_id, finished_at, auto_closed);
DROP INDEX CONCURRENTLY IF EXISTS workouts_user_id_local_date_idx;
