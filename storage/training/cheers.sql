-- Who sees and sends cheers.

CREATE POLICY viewer ON cheers FOR SELECT TO spotter_app
USING (
    user_id = caller()
    OR may_see_workout(workout_id) AND user_id <> ALL ((SELECT kept_apart())::uuid[])
        AND is_fellow_member(user_id)
);
CREATE POLICY cheerer ON cheers FOR INSERT TO spotter_app
WITH CHECK (user_id = caller() AND may_see_workout(workout_id));
