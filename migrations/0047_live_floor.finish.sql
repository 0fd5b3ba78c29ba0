-- Puts the workouts that are under way on their coaches' boards, which nodes of format 1 could not
-- keep current.
-- Undo: DELETE FROM workout_audiences WHERE room LIKE 'board:%'.

INSERT INTO workout_audiences (workout_id, room, user_id, is_shared, needs_handler)
SELECT w.id, 'board:' || coach_id, athlete_id, false, false FROM coaching c, LATERAL (
    SELECT id FROM workouts WHERE user_id = c.athlete_id AND finished_at IS NULL AND went_live
    ORDER BY started_at DESC, id LIMIT 1
) w
WHERE may_meet(coach_id, athlete_id)
ON CONFLICT DO NOTHING;
