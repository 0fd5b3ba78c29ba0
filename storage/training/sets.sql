-- Sets, and logging one.

CREATE POLICY viewer ON sets FOR SELECT TO spotter_app
USING (
    user_id = (SELECT caller()) OR user_id = ANY ((SELECT coached_athletes())::uuid[])
    OR may_see_workout(workout_id)
);
CREATE POLICY athlete ON sets FOR INSERT TO spotter_app WITH CHECK (user_id = caller());
CREATE POLICY editor ON sets FOR UPDATE TO spotter_app USING (user_id = caller());
CREATE POLICY deleter ON sets FOR DELETE TO spotter_app USING (user_id = caller());

CREATE FUNCTION set_json(s sets) RETURNS json LANGUAGE sql STABLE
RETURN json_build_object(
    'id', s.id, 'workoutId', s.workout_id, 'exerciseId', s.exercise_id, 'number', s.number,
    'kind', s.kind, 'reps', s.reps, 'weightKg', s.weight_kg, 'weightLb', s.weight_lb,
    'distanceM', s.distance_m, 'durationS', s.duration_s, 'calories', s.calories, 'rpe', s.rpe,
    'notes', s.notes, 'supersetGroup', s.superset_group, 'completedAt', iso(s.completed_at)
);

CREATE FUNCTION log_set(payload jsonb, options jsonb) RETURNS outcome LANGUAGE plpgsql AS $$
DECLARE
    -- Far above any real session, and it bounds the snapshot that a watcher loads.
    most_sets constant integer := 10000;
    -- A set after a longer pause is an afterthought, and does not make the workout last all night.
    longest_pause constant interval := '4 hours';
    w record;
    s sets;
    exercise record;
    refused text;
    logged text;
    beaten jsonb;
    broken jsonb;
    news announcement[];
BEGIN
    SELECT id, user_id, visibility, started_at, finished_at, last_set_number INTO w
    FROM workouts WHERE id = (payload ->> 'workoutId')::uuid;
    IF NOT FOUND THEN
        RETURN refuse('not_found', 'No such workout.', 'workoutId');
    ELSIF w.user_id <> caller() THEN
        RETURN refuse('forbidden', 'Only its athlete can change a workout.', 'workoutId');
    END IF;

    IF payload ? 'setId' THEN
        SELECT * INTO s FROM sets WHERE id = (payload ->> 'setId')::uuid;
        IF s.workout_id = w.id THEN
            RETURN ROW(NULL, set_json(s)::text, s.id, NULL)::outcome;
        END IF;
        PERFORM FROM deleted_training WHERE user_id = w.user_id AND id = (payload ->> 'setId')::uuid;
        IF FOUND THEN
            RETURN refuse('not_found', 'This set has been deleted.', 'setId');
        END IF;
    END IF;
    SELECT id, measure, owner_id INTO exercise
    FROM exercises WHERE id = (payload ->> 'exerciseId')::uuid;
    IF NOT FOUND THEN
        RETURN refuse('not_found', 'No such exercise.', 'exerciseId');
    ELSIF w.last_set_number >= most_sets THEN
        RETURN refuse('too_large', format('A workout holds %s sets at most.', most_sets), 'workoutId');
    END IF;

    -- Only a set that brings text into a shared workout pays for the tenant's rules.
    IF w.visibility <> 'private' AND NOT options ? 'textChecked' THEN
        IF payload ->> 'notes' <> '' THEN
            refused := broken_rule('notes', payload ->> 'notes');
        END IF;
        IF refused IS NULL AND exercise.owner_id IS NOT NULL THEN
            refused := broken_rule('exerciseId', personal_text(ARRAY[exercise.id]));
        END IF;
        -- A set with its own id may have been queued offline, and a refusal would lose it.
        IF refused IS NOT NULL AND NOT payload ? 'setId' THEN
            RETURN ROW(refused, NULL, NULL, NULL)::outcome;
        END IF;
    END IF;

    s.id := coalesce((payload ->> 'setId')::uuid, gen_random_uuid());
    s.workout_id := w.id;
    s.user_id := w.user_id;
    s.exercise_id := exercise.id;
    s.number := w.last_set_number + 1;
    s.kind := coalesce(payload ->> 'kind', 'normal');
    s.reps := payload ->> 'reps';
    s.weight_kg := payload ->> 'weightKg';
    s.weight_lb := payload ->> 'weightLb';
    s.distance_m := payload ->> 'distanceM';
    s.duration_s := payload ->> 'durationS';
    s.calories := payload ->> 'calories';
    s.rpe := payload ->> 'rpe';
    s.notes := payload ->> 'notes';
    s.superset_group := payload ->> 'supersetGroup';
    s.completed_at := coalesce((payload ->> 'completedAt')::timestamptz, clock_timestamp());
    INSERT INTO sets SELECT (s).* ON CONFLICT DO NOTHING;
    IF NOT FOUND THEN
        RETURN refuse('conflict', 'This setId belongs to another workout.', 'setId');
    END IF;
    UPDATE workouts SET last_set_number = s.number, last_active_at = now(),
        rest_started_at = NULL, rest_ends_at = NULL,
        finished_at = CASE
            WHEN auto_closed AND payload ? 'completedAt'
                AND s.completed_at BETWEEN finished_at AND finished_at + longest_pause
            THEN s.completed_at ELSE finished_at
        END
    WHERE id = w.id;
    -- An open workout's last_set_number is part of the cache's version, which saves this write.
    IF w.finished_at IS NOT NULL THEN
        PERFORM training_changed(w.user_id);
    END IF;

    logged := set_json(s);
    beaten := claim_records(s, exercise.measure, w.started_at);
    IF beaten IS NOT NULL THEN
        news := ARRAY[ROW(
            'user:' || w.user_id, 'record:new', format('{"set":%s,"records":%s}', logged, beaten),
            NULL, ARRAY[w.user_id], s.id
        )::announcement];
        -- Watchers learn which records fell, but not the old values: those may be private.
        broken := jsonb_path_query_array(beaten, '$[*] ? (@.previous != null).metric');
    END IF;
    news := ROW(
        'workout:' || w.id, 'workout:set',
        concat('{"set":', logged, ',"records":' || nullif(broken, '[]')::text, '}'),
        NULL, ARRAY[w.user_id], s.id
    )::announcement || news;
    IF refused IS NOT NULL THEN
        news := make_private(w.id) || news;
    END IF;
    RETURN ROW(NULL, logged, s.id, news)::outcome;
END $$;
