-- Users, their tenant and their role.

-- Nine random letters and digits, without those that are easily mistaken for each other.
CREATE FUNCTION new_public_id() RETURNS text LANGUAGE sql
RETURN left(translate(encode(sha256(uuid_send(gen_random_uuid())), 'base64'), '+/=0O1lI', ''), 9);

CREATE POLICY own ON users TO spotter_app USING (id = caller());

-- Read afresh each time, so that a change of tenant reaches open sockets at once.
CREATE FUNCTION caller_tenant() RETURNS uuid LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN (SELECT tenant_id FROM users WHERE id = caller());
END $$;

CREATE FUNCTION caller_role() RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN (SELECT role FROM users WHERE id = caller());
END $$;

-- Whether this person is an active member of the caller's tenant. Entrusted, because only one's own
-- row of users is readable.
CREATE FUNCTION is_fellow_member(person uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM users WHERE id = person AND status = 'active' AND tenant_id = caller_tenant()
    );
END $$;
CALL entrust('is_fellow_member(uuid)');

CREATE FUNCTION role_rank(role text) RETURNS integer LANGUAGE sql IMMUTABLE
RETURN array_position(ARRAY['athlete', 'coach', 'tenant_admin', 'org_admin', 'system_admin'], role);

-- Whether the caller is an administrator of this tenant. An org_admin's organisation is that of
-- their own tenant. Entrusted, because the policy on tenants itself asks here.
CREATE FUNCTION administers(tenant uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM users u WHERE u.id = caller() AND u.status = 'active' AND (
            u.role = 'system_admin'
            OR u.role IN ('tenant_admin', 'org_admin') AND u.tenant_id = tenant
            OR u.role = 'org_admin' AND EXISTS (
                SELECT FROM tenants own JOIN tenants other USING (organisation_id)
                WHERE own.id = u.tenant_id AND other.id = tenant
            )
        )
    );
END $$;
CALL entrust('administers(uuid)');
