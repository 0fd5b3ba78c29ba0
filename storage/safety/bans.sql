-- Who sees bans.

CREATE POLICY moderator ON bans TO spotter_app USING (administers(tenant_id));
