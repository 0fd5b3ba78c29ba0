-- Who sees and edits tenants and organisations.

CREATE POLICY own ON tenants FOR SELECT TO spotter_app
USING (CASE WHEN id = (SELECT caller_tenant()) THEN true ELSE administers(id) END);
CREATE POLICY editor ON tenants FOR UPDATE TO spotter_app USING (administers(id));

CREATE POLICY own ON organisations TO spotter_app USING (
    (SELECT caller_role()) = 'system_admin'
    OR id = (SELECT organisation_id FROM tenants WHERE id = caller_tenant())
);
