-- Switches and quiet hours are their user's.

CREATE POLICY own ON notification_settings TO spotter_app USING (user_id = caller());
