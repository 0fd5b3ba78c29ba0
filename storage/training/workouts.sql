-- Who sees and changes a workout.

-- Since when the caller may see this workout, or NULL if they may not. The policy and the
-- workout's room both ask here.
CREATE FUNCTION workout_access(w workouts) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
DECLARE
    since timestamptz;
BEGIN
    IF w.user_id = caller() THEN
        RETURN '-infinity';
    ELSIF w.visibility = 'tenant' AND w.tenant_id = caller_tenant() THEN
        since := w.shared_at;
    ELSIF w.visibility = 'partners' THEN
        since := partners_since(w.user_id);
        since := CASE WHEN since IS NOT NULL THEN greatest(since, w.shared_at) END;
    END IF;
    since := least(since, coach_since(w.user_id));
    IF since IS NULL OR w.user_id = ANY (kept_apart()) OR NOT is_fellow_member(w.user_id) THEN
        RETURN NULL;
    END IF;
    RETURN since;
END $$;

-- @room_access workout
CREATE FUNCTION workout_room_access(workout uuid) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT greatest(since, reunited_at(w.user_id)) FROM workouts w, workout_access(w) since
        WHERE w.id = workout AND since IS NOT NULL
    );
END $$;

-- A function, so that the planner never answers it by going through everybody's workouts.
CREATE FUNCTION may_see_workout(workout uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM workouts WHERE id = workout);
END $$;

CREATE POLICY viewer ON workouts FOR SELECT TO spotter_app
USING (
    user_id = (SELECT caller()) OR user_id = ANY ((SELECT coached_athletes())::uuid[])
    OR workout_access(workouts) IS NOT NULL OR in_audience(id)
);
CREATE POLICY starter ON workouts FOR INSERT TO spotter_app
WITH CHECK (user_id = (SELECT caller()) AND tenant_id = (SELECT caller_tenant()));

-- By athlete_id, which keeps a change of one workout off the indexes of the user, too.
CREATE POLICY athlete ON workouts FOR UPDATE TO spotter_app USING (athlete_id = caller())
WITH CHECK (user_id = caller());
CREATE POLICY deleter ON workouts FOR DELETE TO spotter_app USING (athlete_id = caller());

-- Entrusted, to tell a workout that has yet to arrive from one that the caller may not see. Starting
-- a workout with that id would say as much.
CREATE FUNCTION workout_exists(workout uuid) RETURNS boolean LANGUAGE sql STABLE
RETURN EXISTS (SELECT FROM workouts WHERE id = workout);
CALL entrust('workout_exists(uuid)');

-- Closes a shared workout at once, and returns what sends its watchers out. Telling the athlete's
-- partners needs their rooms, which a hot write does not hold, so a job does that.
CREATE FUNCTION make_private(workout uuid) RETURNS announcement[] LANGUAGE plpgsql AS $$
BEGIN
    UPDATE workouts SET visibility = 'private', shared_at = clock_timestamp() WHERE id = workout;
    PERFORM end_sharing(workout);
    PERFORM enqueue_job(
        'workout:announcePrivate',
        convert_to(json_build_object('workoutId', workout, 'userId', caller())::text, 'UTF8'),
        '0', NULL, '{}'
    );
    RETURN ARRAY(
        SELECT ROW(
            room, 'room:expelled',
            json_build_object('users', array_agg(user_id), 'reason', 'visibility'), NULL, '{}', NULL
        )::announcement
        FROM expel_guests('{}', ARRAY['workout:' || workout]) GROUP BY room
    );
END $$;

-- Other people's rooms that were told of a workout or a program of the caller's, whatever has come
-- between them since. Entrusted, because operations cannot read the log.
CREATE FUNCTION rooms_told_of(thing uuid) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT DISTINCT room FROM room_events
        WHERE name IN ('workout:live', 'gym:memberChanged', 'program:assigned') AND subject = thing
            AND caller() = ANY (quotes)
    );
END $$;
CALL entrust('rooms_told_of(uuid)');
