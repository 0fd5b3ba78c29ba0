-- A user's imports are theirs alone.

CREATE POLICY own ON imports TO spotter_app USING (user_id = (SELECT caller()));
CREATE POLICY own ON imported_workouts TO spotter_app USING (user_id = (SELECT caller()));
CREATE POLICY own ON imported_exercises TO spotter_app USING (user_id = (SELECT caller()));

-- The caller's workouts of an import that have a room, which joining or changing one gives it.
-- Entrusted, because operations see only the rooms that their caller is in.
CREATE FUNCTION imported_with_rooms(import uuid) RETURNS uuid[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT workout_id FROM imported_workouts
        WHERE import_id = import AND user_id = caller()
            AND (SELECT true FROM rooms WHERE name = 'workout:' || workout_id)
    );
END $$;
CALL entrust('imported_with_rooms(uuid)');
