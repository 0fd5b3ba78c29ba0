-- An athlete's weeks and weekly goals, by which their coaches' reports go too.

CREATE POLICY own ON week_starts TO spotter_app USING (user_id = caller());
CREATE POLICY coach ON week_starts FOR SELECT TO spotter_app
USING (user_id = caller() OR user_id = ANY ((SELECT coached_athletes())::uuid[]));

CREATE POLICY own ON weekly_goals TO spotter_app USING (user_id = caller());
CREATE POLICY coach ON weekly_goals FOR SELECT TO spotter_app
USING (user_id = caller() OR user_id = ANY ((SELECT coached_athletes())::uuid[]));
