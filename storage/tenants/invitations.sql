-- Who invites, and when an invitation lapses.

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
