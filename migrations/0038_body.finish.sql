-- From format 2 on, assisted exercises have records, which nodes of format 1 could not read.
-- Undo: DELETE FROM personal_records WHERE metric IN ('assistance', 'with_body').

INSERT INTO stale_records SELECT DISTINCT user_id FROM workouts ON CONFLICT DO NOTHING;
