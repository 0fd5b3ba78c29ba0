-- The audit log, which only grows.

CREATE FUNCTION actor_role() RETURNS text LANGUAGE sql STABLE
RETURN (SELECT role FROM users WHERE id = actor());

CREATE FUNCTION refuse_audit_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE insufficient_privilege USING MESSAGE = 'The audit log cannot be changed.';
END $$;

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_log
FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_change();
ALTER TABLE audit_log ENABLE ALWAYS TRIGGER append_only;

CREATE POLICY reader ON audit_log FOR SELECT TO spotter_app USING (administers(tenant_id));
CREATE POLICY actor ON audit_log FOR INSERT TO spotter_app
WITH CHECK (administers(tenant_id) OR caller_role() = 'coach' AND tenant_id = caller_tenant());
