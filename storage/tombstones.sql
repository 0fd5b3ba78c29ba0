-- What is left of deleted things.

CREATE POLICY own ON deleted_training TO spotter_app USING (user_id = caller());
