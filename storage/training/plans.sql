-- A plan is its athlete's, and coaches read it.

CREATE POLICY own ON plans TO spotter_app USING (user_id = caller());

CREATE POLICY own ON splits TO spotter_app USING (user_id = caller());

CREATE POLICY own ON plan_entries TO spotter_app USING (user_id = caller());

CREATE POLICY coach ON plans FOR SELECT TO spotter_app
USING (user_id = ANY ((SELECT coached_athletes())::uuid[]));

CREATE POLICY coach ON splits FOR SELECT TO spotter_app
USING (user_id = ANY ((SELECT coached_athletes())::uuid[]));

CREATE POLICY coach ON plan_entries FOR SELECT TO spotter_app
USING (user_id = ANY ((SELECT coached_athletes())::uuid[]));

CREATE POLICY own ON plan_targets TO spotter_app USING (user_id = caller())
WITH CHECK (
    user_id = caller() AND user_id = (SELECT p.user_id FROM plan_entries p WHERE p.id = entry_id)
);

CREATE POLICY coach ON plan_targets FOR SELECT TO spotter_app
USING (user_id = caller() OR user_id = ANY ((SELECT coached_athletes())::uuid[]));
