-- Who sees and edits gyms.

CREATE POLICY member ON gyms FOR SELECT TO spotter_app USING (tenant_id = (SELECT caller_tenant()));
CREATE POLICY administrator ON gyms TO spotter_app
USING (tenant_id = (SELECT caller_tenant()) AND administers(tenant_id));
