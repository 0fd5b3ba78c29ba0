-- An inbox is its user's.

CREATE POLICY own ON inbox_messages TO spotter_app USING (user_id = caller());
