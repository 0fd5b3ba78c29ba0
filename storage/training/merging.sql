-- Merging one exercise into another, for one user.

CREATE POLICY own ON merged_exercises TO spotter_app USING (user_id = caller());

-- A template's exercises or a workout's planned ones, with one exercise in place of another.
CREATE FUNCTION with_exercise_replaced(planned jsonb, old uuid, new uuid) RETURNS jsonb
LANGUAGE sql STABLE
RETURN (
    SELECT coalesce(jsonb_agg(CASE entry ->> 'exerciseId'
        WHEN old::text THEN entry || jsonb_build_object('exerciseId', new) ELSE entry
    END ORDER BY position), '[]')
    FROM jsonb_array_elements(planned) WITH ORDINALITY listed (entry, position)
);

-- Those of the caller's workouts that anyone may be following. Entrusted, because an athlete sees
-- only the rooms that they are in.
CREATE FUNCTION workouts_with_rooms(ids uuid[]) RETURNS SETOF uuid LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT id FROM workouts WHERE id = ANY (ids) AND athlete_id = caller()
        AND (finished_at IS NULL OR EXISTS (SELECT FROM rooms WHERE name = 'workout:' || id));
END;
CALL entrust('workouts_with_rooms(uuid[])');
