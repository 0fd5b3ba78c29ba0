-- Lists the imports that nodes of format 1 made, so that they can be undone too. All workouts of one
-- got its transaction's time in shared_at and in last_active_at. Sharing one changes both, and any
-- other change only the second. Which exercises an import made is not known.
-- Undo: none is needed.

WITH unlisted AS (
    SELECT w.*, (SELECT count(*) FROM sets WHERE workout_id = w.id) AS set_count
    FROM workouts w
    WHERE source IS NOT NULL AND NOT EXISTS (SELECT FROM imported_workouts WHERE workout_id = w.id)
), listed AS (
    INSERT INTO imports (id, user_id, source, imported_at, workouts, sets, first_started_at)
    SELECT gen_random_uuid(), user_id, source, shared_at, count(*), sum(set_count), min(started_at)
    FROM unlisted GROUP BY user_id, source, shared_at
    HAVING bool_or(last_active_at = shared_at)
    RETURNING *
)
INSERT INTO imported_workouts (workout_id, import_id, user_id, last_set_number)
SELECT w.id, i.id, w.user_id, CASE WHEN w.last_active_at = w.shared_at THEN w.last_set_number ELSE (
    -- Other apps' sets took their workout's start. Where that tells nothing, the sets are spared.
    SELECT coalesce(max(number), 0) FROM sets WHERE workout_id = w.id AND completed_at = w.started_at
) END
FROM unlisted w JOIN listed i ON (i.user_id, i.source, i.imported_at) = (w.user_id, w.source, w.shared_at);
