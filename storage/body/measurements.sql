-- Measurements are private, unless their athlete shows them to a coach.

CREATE POLICY pair ON measurement_shares FOR SELECT TO spotter_app
USING (caller() IN (coach_id, athlete_id));
CREATE POLICY athlete ON measurement_shares TO spotter_app USING (athlete_id = caller());

-- With the caller. The row stays through a block, so ask coached_athletes() as well.
CREATE FUNCTION shares_measurements(athlete uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM measurement_shares WHERE athlete_id = athlete AND coach_id = caller()
    );
END $$;

CREATE POLICY own ON measurements TO spotter_app USING (user_id = caller());
CREATE POLICY coach ON measurements FOR SELECT TO spotter_app
USING (
    user_id = caller()
    OR user_id = ANY ((SELECT coached_athletes())::uuid[]) AND shares_measurements(user_id)
);
