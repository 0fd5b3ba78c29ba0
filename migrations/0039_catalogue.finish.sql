-- Imports of format 1 left exercises without muscles, and took some assistance for lifted weight.
-- Undo: delete the jobs.

SELECT enqueue_job(
    'exercise:repairImported', convert_to(json_build_object('userId', user_id)::text, 'UTF8'),
    '0 s', NULL, '{}'
)
FROM (SELECT DISTINCT user_id FROM workouts WHERE source <> 'spotter') importers;
