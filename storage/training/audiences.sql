-- Audiences: how a higher feature has its room hear of a workout's sets, in each set's own commit.
--
-- It marks a function of (room text, s sets, logged text, broken jsonb, measure text) with
-- `@set_logged KIND`, for its kind of room. That runs as the athlete, and returns announcements.
-- `logged` is the set's JSON, and `broken` names the earlier records that it beats, if any.

CREATE POLICY own ON workout_audiences TO spotter_app USING (user_id = caller())
WITH CHECK (user_id = caller() AND may_see_workout(workout_id));

-- The rooms that hear of this workout now.
CREATE FUNCTION audience_rooms(workout uuid) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT room FROM workout_audiences WHERE workout_id = workout AND ended_at IS NULL);
END $$;

CREATE FUNCTION is_shared_with_a_room(workout uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM workout_audiences WHERE workout_id = workout AND is_shared AND ended_at IS NULL
    );
END $$;

CREATE FUNCTION end_sharing(workout uuid) RETURNS void LANGUAGE sql
BEGIN ATOMIC
    UPDATE workout_audiences SET ended_at = clock_timestamp()
    WHERE workout_id = workout AND is_shared AND ended_at IS NULL;
END;

-- Whether the caller may be in a room that this workout is shared with. They then read the workout
-- without its notes, and stay out of its own room. Entrusted, because the rows are the athlete's.
CREATE FUNCTION in_audience(workout uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM workout_audiences WHERE workout_id = workout AND CASE
            WHEN is_shared AND ended_at IS NULL THEN room_access(room) IS NOT NULL
                AND user_id <> ALL (kept_apart()) AND is_fellow_member(user_id)
        END
    );
END $$;
CALL entrust('in_audience(uuid)');

CREATE FUNCTION tell_audiences(rooms text[], s sets, logged text, broken jsonb, measure text)
RETURNS announcement[] LANGUAGE plpgsql AS $$
DECLARE
    room text;
    news announcement[];
BEGIN
    FOREACH room IN ARRAY rooms LOOP
        news := news || CASE split_part(room, ':', 1) @set_logged(room, s, logged, broken, measure) END;
    END LOOP;
    RETURN news;
END $$;
