-- Results kept by clientId.

CREATE POLICY own ON remembered_results TO spotter_app USING (user_id = caller());
