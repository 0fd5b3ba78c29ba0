-- An aerobics record is its athlete's.

CREATE POLICY own ON aerobics TO spotter_app USING (user_id = caller());
