-- Heart rates are the athlete's own, unless they share them with those who see their workouts.

CREATE POLICY own ON pulse_sharers TO spotter_app USING (user_id = caller());

-- Whether the caller may see this workout, and its athlete shares. Entrusted, because that choice
-- is the athlete's to read.
CREATE FUNCTION shows_heart_rate(workout uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM workouts w JOIN pulse_sharers USING (user_id)
        WHERE w.id = workout AND (workout_access(w) IS NOT NULL OR in_audience(workout))
    );
END $$;
CALL entrust('shows_heart_rate(uuid)');

CREATE POLICY own ON heart_rates TO spotter_app USING (user_id = caller());
CREATE POLICY viewer ON heart_rates FOR SELECT TO spotter_app
USING (user_id = caller() OR shows_heart_rate(workout_id));

CREATE FUNCTION why_no_pulse(workout uuid) RETURNS answer LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN refused(coalesce(
        (
            SELECT CASE user_id
                WHEN caller() THEN refusal('conflict', 'This workout is finished.', 'workoutId')
                ELSE refusal('forbidden', 'Only its athlete sends a workout''s pulse.', 'workoutId')
            END
            FROM workouts w
            WHERE id = workout AND (workout_access(w) IS NOT NULL OR in_audience(workout))
        ),
        refusal('not_found', 'No such workout.', 'workoutId')
    ));
END $$;

-- As with typing, it asks after the call has arrived, so a block or an end of sharing that was
-- acknowledged before then is seen. Entrusted, because setting up the policies of four tables would
-- cost more than reading them.
-- @hot_call workout:pulse
CREATE FUNCTION relay_pulse(payload jsonb, options jsonb) RETURNS answer LANGUAGE plpgsql AS $$
DECLARE
    wanted uuid := payload ->> 'workoutId';
    me uuid := caller();
    pulse text := concat(
        '{"workoutId":"', wanted, '","userId":"', me, '","bpm":',
        trim_scale((payload -> 'bpm')::numeric), '}'
    );
    is_shared boolean;
    rooms text[];
    apart uuid[];
    room_name text;
    news announcement[];
BEGIN
    SELECT EXISTS (SELECT FROM pulse_sharers WHERE user_id = me),
        ARRAY(SELECT room FROM workout_audiences WHERE workout_id = wanted AND ended_at IS NULL),
        ARRAY(SELECT blocked_id FROM blocks WHERE user_id = me)
            || ARRAY(SELECT user_id FROM blocks WHERE blocked_id = me)
    INTO is_shared, rooms, apart
    FROM workouts WHERE id = wanted AND (user_id = me AND finished_at IS NULL) IS TRUE;
    IF NOT FOUND THEN
        RETURN why_no_pulse(wanted);
    ELSIF NOT is_shared THEN
        RETURN ROW(NULL, '{"shared":false}', NULL, NULL, NULL)::answer;
    END IF;
    FOREACH room_name IN ARRAY rooms || ('workout:' || wanted::text) LOOP
        news := news || ROW(room_name, 'workout:pulse', pulse, apart, NULL, NULL)::announcement;
    END LOOP;
    RETURN ROW(NULL::text, '{"shared":true}'::text, NULL::uuid, NULL::text, news);
END $$;
CALL entrust('relay_pulse(jsonb, jsonb)');
