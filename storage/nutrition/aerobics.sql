-- An aerobics record is its athlete's, and their coaches see it.

CREATE POLICY own ON aerobics TO spotter_app USING (user_id = caller());

-- Nodes of format 1 take every record that they can read for the caller's own.
CREATE POLICY coach ON aerobics FOR SELECT TO spotter_app
USING (@format >= 2 AND user_id = ANY ((SELECT coached_athletes())::uuid[]));
