-- $1 athlete, $2 workout, $3 exercise, $4 reps, $5 weight, $6 clientId.
WITH earlier AS (
    SELECT result FROM remembered_results WHERE user_id = $1 AND client_id = $6
), workout AS (
    UPDATE workouts SET last_set_number = last_set_number + 1
    WHERE id = $2 AND user_id = $1 AND NOT EXISTS (SELECT FROM earlier)
    RETURNING id, last_set_number
), logged_set AS (
    INSERT INTO sets (id, workout_id, user_id, exercise_id, number, kind, reps, weight_kg, completed_at)
    SELECT gen_random_uuid(), id, $1, $3, last_set_number, 'normal', $4, $5, now() FROM workout
    RETURNING id, set_json(sets)::text AS json
), room AS (
    UPDATE rooms SET seq = seq + 1 FROM workout WHERE name = 'workout:' || workout.id
    RETURNING name, seq
), logged AS (
    INSERT INTO room_events (room, seq, name, data, quotes, subject)
    SELECT name, seq, 'workout:set', '{"set":' || json || '}', ARRAY[$1::uuid], id
    FROM room, logged_set
), remembered AS (
    INSERT INTO remembered_results (user_id, client_id, fingerprint, result, quotes, subject)
    SELECT $1, $6, decode(md5(json), 'hex'), json, ARRAY[$1::uuid], id FROM logged_set
)
SELECT name AS room, seq::int, json FROM room, logged_set
UNION ALL SELECT NULL, NULL, result FROM earlier
