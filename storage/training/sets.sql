-- Sets, and logging one.

CREATE POLICY viewer ON sets FOR SELECT TO spotter_app
USING (
    user_id = (SELECT caller()) OR user_id = ANY ((SELECT coached_athletes())::uuid[])
    OR may_see_workout(workout_id)
);
CREATE POLICY athlete ON sets FOR INSERT TO spotter_app WITH CHECK (user_id = caller());
CREATE POLICY editor ON sets FOR UPDATE TO spotter_app USING (user_id = caller());
CREATE POLICY deleter ON sets FOR DELETE TO spotter_app USING (user_id = caller());

-- NULL if the caller may not see it.
CREATE FUNCTION athlete_of_set(wanted uuid) RETURNS uuid LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT user_id FROM sets WHERE id = wanted);
END $$;

CREATE POLICY own ON set_reserves TO spotter_app USING (athlete_of_set(set_id) = caller());
CREATE POLICY viewer ON set_reserves FOR SELECT TO spotter_app
USING (athlete_of_set(set_id) IS NOT NULL);

CREATE FUNCTION set_text(s sets, rir numeric) RETURNS text LANGUAGE sql STABLE
RETURN concat(
    '{"id":"', s.id, '","workoutId":"', s.workout_id, '","exerciseId":"', s.exercise_id,
    '","number":', s.number, ',"kind":"', s.kind, '","reps":', coalesce(s.reps::text, 'null'),
    ',"weightKg":', coalesce(s.weight_kg::text, 'null'),
    ',"weightLb":', coalesce(s.weight_lb::text, 'null'),
    ',"distanceM":', coalesce(s.distance_m::text, 'null'),
    ',"durationS":', coalesce(s.duration_s::text, 'null'),
    ',"calories":', coalesce(s.calories::text, 'null'), ',"rpe":', coalesce(s.rpe::text, 'null'),
    ',"notes":', coalesce(to_json(s.notes), 'null'),
    ',"supersetGroup":', coalesce(s.superset_group::text, 'null'),
    ',"completedAt":"', iso(s.completed_at), '"', ',"rir":' || rir::text, '}'
);

CREATE FUNCTION set_json(s sets) RETURNS json LANGUAGE plpgsql STABLE AS $$
DECLARE
    reserve numeric := (SELECT rir FROM set_reserves WHERE set_id = s.id);
BEGIN
    RETURN set_text(s, reserve);
END $$;

-- Someone else's workout locks nothing. IS TRUE keeps the planner on the primary key: with small
-- tables, a user's whole history looks just as cheap.
-- @hot_rooms workout:log
CREATE FUNCTION own_workout_room(who uuid, payload jsonb) RETURNS text[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    wanted uuid := payload ->> 'workoutId';
BEGIN
    PERFORM FROM workouts WHERE id = wanted AND (user_id = who) IS TRUE;
    RETURN CASE WHEN FOUND THEN audience_rooms(wanted) || ('workout:' || wanted::text) END;
END $$;

-- A setId that is stored already gets that set, whatever else would speak against the call.
CREATE FUNCTION stored_set_or(refusal text, s sets) RETURNS answer LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN coalesce(
        (
            SELECT ROW(NULL, set_json(stored)::text, id, NULL, NULL)::answer FROM sets stored
            WHERE id = s.id AND (workout_id = s.workout_id) IS TRUE
        ),
        refused(refusal)
    );
END $$;

-- @hot_call workout:log
CREATE FUNCTION store_set(payload jsonb, options jsonb) RETURNS answer LANGUAGE plpgsql AS $$
DECLARE
    -- Far above any real session, and it bounds the snapshot that a watcher loads.
    most_sets constant integer := 10000;
    -- A set after a longer pause is an afterthought, and does not make the workout last all night.
    longest_pause constant interval := '4 hours';
    s sets := ROW(
        coalesce((payload ->> 'setId')::uuid, gen_random_uuid()), payload ->> 'workoutId', caller(),
        payload ->> 'exerciseId', NULL, coalesce(payload ->> 'kind', 'normal'), payload ->> 'reps',
        payload ->> 'weightKg', payload ->> 'weightLb', payload ->> 'distanceM',
        payload ->> 'durationS', payload ->> 'calories', payload ->> 'rpe', payload ->> 'notes',
        payload ->> 'supersetGroup',
        coalesce((payload ->> 'completedAt')::timestamptz, clock_timestamp())
    );
    reserve numeric := payload ->> 'rir';
    w record;
    heard_in text[];
    is_shared boolean;
    needs_handler boolean;
    problem text;
    logged text;
    beaten jsonb;
    broken jsonb;
    news announcement[];
BEGIN
    SELECT user_id, visibility, started_at, finished_at, last_set_number, e.measure, e.owner_id,
        EXISTS (
            SELECT FROM deleted_training d WHERE d.user_id = s.user_id AND d.id = s.id
        ) AS is_deleted,
        EXISTS (SELECT FROM workout_audiences WHERE workout_id = s.workout_id) AS has_audience
    INTO w FROM workouts LEFT JOIN exercises e ON e.id = s.exercise_id
    WHERE workouts.id = s.workout_id;
    IF NOT FOUND THEN
        RETURN refused(refusal('not_found', 'No such workout.', 'workoutId'));
    ELSIF w.user_id <> s.user_id THEN
        RETURN refused(refusal('forbidden', 'Only its athlete can change a workout.', 'workoutId'));
    ELSIF w.is_deleted OR w.measure IS NULL OR w.last_set_number >= most_sets THEN
        RETURN stored_set_or(CASE
            WHEN w.is_deleted THEN refusal('not_found', 'This set has been deleted.', 'setId')
            WHEN w.measure IS NULL THEN refusal('not_found', 'No such exercise.', 'exerciseId')
            ELSE refusal(
                'too_large', format('A workout holds %s sets at most.', most_sets), 'workoutId'
            )
        END, s);
    END IF;

    IF w.has_audience THEN
        SELECT array_agg(room), bool_or(a.is_shared), bool_or(a.needs_handler)
        INTO heard_in, is_shared, needs_handler
        FROM workout_audiences a WHERE workout_id = s.workout_id AND ended_at IS NULL;
        IF needs_handler AND NOT options ? 'inHandler' THEN
            RETURN handed_over();
        ELSIF NOT options -> 'held' ?& heard_in THEN
            RETURN refused(refusal('unavailable', 'The workout has just been shared. Try again.'));
        END IF;
    END IF;

    -- Only a set that brings text into a shared workout pays for the tenant's rules.
    IF (w.visibility <> 'private' OR is_shared) AND (s.notes <> '' OR w.owner_id IS NOT NULL)
        AND NOT options ? 'inHandler'
    THEN
        problem := coalesce(
            CASE WHEN s.notes <> '' THEN broken_rule('notes', s.notes) END,
            CASE WHEN w.owner_id IS NOT NULL
                THEN broken_rule('exerciseId', personal_text(ARRAY[s.exercise_id])) END
        );
        -- A set with its own id may have been queued offline, and a refusal would lose it.
        IF problem IS NOT NULL AND NOT payload ? 'setId' THEN
            RETURN refused(problem);
        END IF;
    END IF;

    s.number := w.last_set_number + 1;
    INSERT INTO sets SELECT (s).* ON CONFLICT DO NOTHING;
    IF NOT FOUND THEN
        RETURN stored_set_or(
            refusal('conflict', 'This setId belongs to another workout.', 'setId'), s
        );
    END IF;
    IF reserve IS NOT NULL THEN
        INSERT INTO set_reserves VALUES (s.id, reserve);
    END IF;
    UPDATE workouts SET last_set_number = s.number, last_active_at = now(),
        rest_started_at = NULL, rest_ends_at = NULL,
        finished_at = CASE
            WHEN auto_closed AND payload ? 'completedAt'
                AND s.completed_at BETWEEN finished_at AND finished_at + longest_pause
            THEN s.completed_at ELSE finished_at
        END
    WHERE id = s.workout_id;
    -- An open workout's last_set_number is part of the cache's version, which saves this write.
    IF w.finished_at IS NOT NULL THEN
        PERFORM training_changed(s.user_id);
    END IF;

    logged := set_text(s, reserve);
    beaten := claim_records(s, w.measure, w.started_at);
    IF beaten IS NOT NULL THEN
        news := ARRAY[ROW(
            'user:' || s.user_id, 'record:new', format('{"set":%s,"records":%s}', logged, beaten),
            NULL, ARRAY[s.user_id], s.id
        )::announcement];
        -- Watchers learn which records fell, but not the old values: those may be private.
        -- Which sets beat an estimate with body weight would let them narrow that weight down.
        broken := jsonb_path_query_array(
            beaten, '$[*] ? (@.previous != null && !exists(@.withBodyWeight)).metric'
        );
    END IF;
    news := ROW(
        'workout:' || s.workout_id::text, 'workout:set',
        concat('{"set":', logged, ',"records":' || nullif(broken, '[]')::text, '}'),
        NULL, ARRAY[s.user_id], s.id
    )::announcement || news;
    IF problem IS NOT NULL THEN
        news := make_private(s.workout_id) || news;
        heard_in := audience_rooms(s.workout_id);
    END IF;
    IF heard_in IS NOT NULL THEN
        news := news || tell_audiences(heard_in, s, logged, nullif(broken, '[]'), w.measure);
    END IF;
    RETURN ROW(NULL::text, logged, s.id, NULL::text, news);
END $$;
