-- The hot write workout:log.
-- Undo: DROP FUNCTION log_set.

CREATE FUNCTION log_set(payload jsonb, options jsonb) RETURNS outcome LANGUAGE plpgsql AS $$
DECLARE
    -- Far above any real session, and it bounds the snapshot that a watcher loads.
    most_sets constant integer := 10000;
    w workouts;
    s sets;
    logged text;
BEGIN
    SELECT * INTO w FROM workouts WHERE id = (payload ->> 'workoutId')::uuid;
    IF NOT FOUND THEN
        RETURN refuse('not_found', 'No such workout.', 'workoutId');
    ELSIF w.user_id <> caller() THEN
        RETURN refuse('forbidden', 'Only its athlete can change a workout.', 'workoutId');
    END IF;

    IF payload ? 'setId' THEN
        SELECT * INTO s FROM sets WHERE id = (payload ->> 'setId')::uuid AND workout_id = w.id;
        IF FOUND THEN
            RETURN ROW(NULL, set_json(s)::text, s.id, NULL)::outcome;
        END IF;
    END IF;
    IF NOT EXISTS (SELECT FROM exercises WHERE id = (payload ->> 'exerciseId')::uuid) THEN
        RETURN refuse('not_found', 'No such exercise.', 'exerciseId');
    ELSIF w.last_set_number >= most_sets THEN
        RETURN refuse('too_large', format('A workout holds %s sets at most.', most_sets), 'workoutId');
    END IF;

    s.id := coalesce((payload ->> 'setId')::uuid, gen_random_uuid());
    s.workout_id := w.id;
    s.exercise_id := payload ->> 'exerciseId';
    s.number := w.last_set_number + 1;
    s.kind := coalesce(payload ->> 'kind', 'normal');
    s.reps := payload ->> 'reps';
    s.weight_kg := payload ->> 'weightKg';
    s.distance_m := payload ->> 'distanceM';
    s.duration_s := payload ->> 'durationS';
    s.rpe := payload ->> 'rpe';
    s.completed_at := coalesce((payload ->> 'completedAt')::timestamptz, clock_timestamp());
    INSERT INTO sets SELECT (s).* ON CONFLICT DO NOTHING;
    IF NOT FOUND THEN
        RETURN refuse('conflict', 'This setId belongs to another workout.', 'setId');
    END IF;
    UPDATE workouts SET last_set_number = s.number WHERE id = w.id;

    logged := set_json(s);
    RETURN ROW(NULL, logged, s.id, ARRAY[
        ROW('workout:' || w.id, 'workout:set', '{"set":' || logged || '}', NULL, ARRAY[w.user_id], s.id)
    ]::announcement[])::outcome;
END $$;
