-- A coach's board: an audience of the newest live workout of each of their athletes.

-- @room_access board
CREATE FUNCTION board_access(coach uuid) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN CASE WHEN coach = caller() AND caller_role() <> 'athlete' THEN '-infinity' END;
END $$;

-- At most 64 bytes of JSON, so that 1,000 athletes fit into a snapshot in any script.
CREATE FUNCTION board_label(name text) RETURNS text LANGUAGE plpgsql STABLE STRICT AS $$
DECLARE
    label text := name;
BEGIN
    name := left(name, 62);
    WHILE octet_length(to_json(label)::text) > 64 LOOP
        name := left(name, -1);
        label := name || '…';
    END LOOP;
    RETURN label;
END $$;

-- What a set or a suggestion says of its effort, to three decimals.
CREATE FUNCTION board_amounts(whole jsonb) RETURNS jsonb LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN (
        SELECT coalesce(jsonb_object_agg(key, trim_scale(round(value::numeric, 3))), '{}')
        FROM jsonb_each(whole) WHERE jsonb_typeof(value) = 'number'
            AND key IN ('reps', 'weightKg', 'weightLb', 'distanceM', 'durationS', 'rpe')
    );
END $$;

-- The next planned set: of the superset or the exercise that is under way, or that the last set
-- warmed up for, or else of the first with sets left.
-- Working sets fill an exercise's places in order, as workout:setTarget has it.
CREATE FUNCTION next_planned_set(w workouts, last sets) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        WITH places AS (
            SELECT position::integer, entry, (entry ->> 'exerciseId')::uuid AS exercise_id,
                jsonb_array_length(entry -> 'sets') AS count
            FROM jsonb_array_elements(w.planned) WITH ORDINALITY planned (entry, position)
        ), done AS (
            SELECT exercise_id, count(*) AS sets FROM sets
            WHERE workout_id = w.id AND kind IN ('normal', 'failure') GROUP BY exercise_id
        ), progress AS (
            SELECT places.*, (coalesce(sets, 0) + count - sum(count) OVER so_far)::integer AS place
            FROM places LEFT JOIN done USING (exercise_id)
            WINDOW so_far AS (PARTITION BY exercise_id ORDER BY position)
        ), superset AS (
            SELECT entry ->> 'supersetGroup' FROM progress
            WHERE exercise_id = last.exercise_id AND place > 0 AND last.kind <> 'warmup'
            ORDER BY position DESC LIMIT 1
        )
        SELECT jsonb_build_object('exerciseId', exercise_id) || board_amounts(coalesce(
            (
                SELECT exercises -> (position - 1) -> 'suggested' -> place FROM suggestions
                WHERE workout_id = w.id
            ),
            jsonb_build_object('reps', nullif(entry -> 'sets' -> place, '0'))
        ))
        FROM progress WHERE place >= 0 AND place < count
        ORDER BY CASE
            WHEN entry ->> 'supersetGroup' = (TABLE superset) THEN place
            WHEN exercise_id = last.exercise_id AND (place > 0 OR last.kind = 'warmup') THEN 0
        END NULLS LAST, position LIMIT 1
    );
END $$;

-- `workout` may be NULL. `subject` is the last set, or else the workout: deleting that erases the
-- entry's copies.
CREATE FUNCTION board_entry(athlete uuid, workout uuid, OUT entry jsonb, OUT subject uuid)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    w workouts;
    last sets;
    training jsonb;
BEGIN
    SELECT * INTO w FROM workouts WHERE id = workout;
    IF FOUND THEN
        SELECT * INTO last FROM sets WHERE workout_id = workout ORDER BY number DESC LIMIT 1;
        training := jsonb_build_object(
            'id', w.id, 'name', board_label(w.name), 'startedAt', iso(w.started_at),
            'setCount', (SELECT count(*) FROM sets WHERE workout_id = workout),
            'lastSet', CASE WHEN last.id IS NOT NULL THEN jsonb_build_object(
                'exerciseId', last.exercise_id, 'kind', last.kind,
                'completedAt', iso(last.completed_at)
            ) || board_amounts(set_text(last, NULL)::jsonb) END,
            'restEndsAt', iso(w.rest_ends_at),
            'next', CASE WHEN w.planned <> '[]' THEN next_planned_set(w, last) END
        );
    END IF;
    subject := coalesce(last.id, w.id);
    entry := jsonb_build_object(
        'userId', athlete, 'workout', training,
        'name', board_label((SELECT name FROM profiles WHERE user_id = athlete))
    );
END $$;

-- @set_logged board
CREATE FUNCTION set_on_board(room text, s sets, logged text, broken jsonb, measure text)
RETURNS announcement[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    news text := jsonb_build_object('athlete', (board_entry(s.user_id, s.workout_id)).entry);
BEGIN
    RETURN ARRAY[ROW(room, 'board:changed', news, NULL, ARRAY[s.user_id], s.id)::announcement];
END $$;
