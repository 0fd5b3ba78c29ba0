-- A user sees the list of their files.

CREATE POLICY own ON blobs TO spotter_app USING (user_id = caller());
