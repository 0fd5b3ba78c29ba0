-- Suggestions and the plates that they are rounded to are the athlete's, and coaches read them.

CREATE POLICY own ON suggestions TO spotter_app USING (user_id = caller());
CREATE POLICY coach ON suggestions FOR SELECT TO spotter_app
USING (user_id = caller() OR user_id = ANY ((SELECT coached_athletes())::uuid[]));

CREATE POLICY own ON racks TO spotter_app USING (user_id = caller());
CREATE POLICY coach ON racks FOR SELECT TO spotter_app
USING (user_id = caller() OR user_id = ANY ((SELECT coached_athletes())::uuid[]));
