-- Invitations to join a tenant, or to take a role in it.
-- Undo: DROP FUNCTION void_invitations CASCADE; DROP TABLE invitations.

CREATE TABLE invitations (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    email text NOT NULL,
    role text NOT NULL CHECK (role_rank(role) IS NOT NULL),
    -- NULL for the command line.
    invited_by uuid DEFAULT caller() REFERENCES users ON DELETE CASCADE,
    token_hash bytea NOT NULL UNIQUE,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    expires_at timestamptz NOT NULL,
    UNIQUE (email, tenant_id)
);
CREATE INDEX ON invitations (tenant_id, created_at, id);
CREATE INDEX ON invitations (invited_by);

CALL protect('invitations');

GRANT SELECT (id, tenant_id, email, role, invited_by, created_at, expires_at),
    INSERT (tenant_id, email, role, token_hash, expires_at), DELETE
ON invitations TO spotter_app;
CREATE POLICY administrator ON invitations TO spotter_app USING (administers(tenant_id))
WITH CHECK (administers(tenant_id) AND role_rank(role) <= role_rank(caller_role()));

-- An invitation is good only while its sender still has the authority that they sent it with, and
-- is no way back from a demotion. An erased user's address must not live on here.
CREATE FUNCTION void_invitations() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM invitations WHERE invited_by = OLD.id OR email = OLD.email AND (
        TG_OP = 'DELETE' OR tenant_id = OLD.tenant_id AND role_rank(NEW.role) < role_rank(OLD.role)
    );
    RETURN NULL;
END $$;
CREATE TRIGGER lost_authority AFTER UPDATE OF role, status, tenant_id ON users FOR EACH ROW
WHEN (
    role_rank(NEW.role) < role_rank(OLD.role) OR NEW.status <> 'active'
    OR NEW.tenant_id <> OLD.tenant_id
) EXECUTE FUNCTION void_invitations();
CREATE TRIGGER erased AFTER DELETE ON users FOR EACH ROW EXECUTE FUNCTION void_invitations();
