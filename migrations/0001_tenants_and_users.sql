-- Tenants, users, the audit log, and the row-level security that every later table uses.
-- Undo: DROP TABLE audit_log, users, tenants, organisations; drop the routines below;
-- DROP OWNED BY spotter_app, spotter_deck.

-- Operations run as spotter_app, and the deck's search as spotter_deck. Neither owns anything.
-- Roles belong to the whole server, so another database may have made them already.
DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY ARRAY['spotter_app', 'spotter_deck'] LOOP
        IF to_regrole(name) IS NULL THEN
            BEGIN
                EXECUTE format('CREATE ROLE %I NOLOGIN', name);
            EXCEPTION WHEN duplicate_object OR unique_violation THEN
                NULL;
            END;
        END IF;
        IF NOT pg_has_role(name, 'USAGE') THEN
            EXECUTE format('GRANT %I TO CURRENT_USER', name);
        END IF;
        EXECUTE format('GRANT USAGE ON SCHEMA public TO %I', name);
    END LOOP;
END $$;

-- Row-level security is forced, so even the owner, who runs sign-in and jobs, needs a policy.
CREATE PROCEDURE protect(VARIADIC tables regclass[]) LANGUAGE plpgsql AS $$
DECLARE
    name regclass;
BEGIN
    FOREACH name IN ARRAY tables LOOP
        EXECUTE format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY', name);
        EXECUTE format('CREATE POLICY system ON %s TO CURRENT_USER USING (true)', name);
    END LOOP;
END $$;

-- Lets operations call a function that runs with the owner's rights. Keep these few and narrow.
CREATE PROCEDURE entrust(name regprocedure) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('ALTER FUNCTION %s SECURITY DEFINER SET search_path = public, pg_temp', name);
    EXECUTE format('REVOKE ALL ON FUNCTION %s FROM PUBLIC', name);
    EXECUTE format('GRANT EXECUTE ON FUNCTION %s TO spotter_app', name);
END $$;

-- A setting that a finished transaction has reset reads as '', not as NULL.
CREATE FUNCTION caller() RETURNS uuid LANGUAGE sql STABLE PARALLEL SAFE
RETURN nullif(current_setting('spotter.caller', true), '')::uuid;

-- A time as the wire spells it, for JSON that is built in SQL.
CREATE FUNCTION iso(at timestamptz) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
RETURN replace(to_char(at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'), '.000000', '');

CREATE TABLE organisations (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    slug text NOT NULL UNIQUE,
    name text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

CREATE TABLE tenants (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    subdomain text NOT NULL UNIQUE,
    name text NOT NULL,
    -- {primaryColor?, logoUrl?}
    branding jsonb NOT NULL DEFAULT '{}',
    -- Whatever the tenant's app wants to keep here. Every member can read it.
    settings jsonb NOT NULL DEFAULT '{}',
    organisation_id uuid REFERENCES organisations,
    invitation_only boolean NOT NULL DEFAULT false,
    is_active boolean NOT NULL DEFAULT true,
    created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON tenants (organisation_id);

-- The id is fixed so that data from one server loads into another.
INSERT INTO tenants (id, subdomain, name)
VALUES ('00000000-0000-4000-8000-000000000001', 'public', 'Spotter');

-- Nine random letters and digits, without those that are easily mistaken for each other.
CREATE FUNCTION new_public_id() RETURNS text LANGUAGE sql
RETURN left(translate(encode(sha256(uuid_send(gen_random_uuid())), 'base64'), '+/=0O1lI', ''), 9);

CREATE TABLE users (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    public_id text COLLATE "C" NOT NULL UNIQUE DEFAULT new_public_id(),
    tenant_id uuid NOT NULL REFERENCES tenants,
    username text NOT NULL,
    -- Kept in lower case. NULL for someone whose Google or Apple account came without one.
    email text CONSTRAINT users_email UNIQUE,
    email_verified_at timestamptz,
    role text NOT NULL DEFAULT 'athlete'
        CHECK (role IN ('athlete', 'coach', 'tenant_admin', 'org_admin', 'system_admin')),
    -- Only an active user can sign in, or is shown to others.
    status text NOT NULL DEFAULT 'active'
        CHECK (status IN ('active', 'deactivated', 'banned', 'deleted')),
    status_changed_at timestamptz,
    -- What Google or Apple did not supply, and the user must before getting a full login.
    missing_fields text[] NOT NULL DEFAULT '{}',
    first_login_at timestamptz,
    last_active_at timestamptz NOT NULL DEFAULT now(),
    tz text NOT NULL DEFAULT 'UTC',
    created_at timestamptz NOT NULL DEFAULT now()
);
CREATE UNIQUE INDEX users_username ON users (lower(username));
CREATE INDEX ON users (tenant_id, created_at, id);

CALL protect('organisations', 'tenants', 'users');

GRANT SELECT, UPDATE (tz) ON users TO spotter_app;
CREATE POLICY own ON users TO spotter_app USING (id = caller());

-- Read afresh each time, so that a change of tenant reaches open sockets at once.
CREATE FUNCTION caller_tenant() RETURNS uuid LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT tenant_id FROM users WHERE id = caller());

CREATE FUNCTION caller_role() RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT role FROM users WHERE id = caller());

-- Whether this person is an active member of the caller's tenant. Entrusted, because only one's own
-- row of users is readable.
CREATE FUNCTION is_fellow_member(person uuid) RETURNS boolean LANGUAGE sql STABLE
RETURN EXISTS (
    SELECT FROM users WHERE id = person AND status = 'active' AND tenant_id = caller_tenant()
);
CALL entrust('is_fellow_member(uuid)');

CREATE FUNCTION role_rank(role text) RETURNS integer LANGUAGE sql IMMUTABLE
RETURN array_position(ARRAY['athlete', 'coach', 'tenant_admin', 'org_admin', 'system_admin'], role);

-- Whether the caller is an administrator of this tenant. An org_admin's organisation is that of
-- their own tenant. Entrusted, because the policy on tenants itself asks here.
CREATE FUNCTION administers(tenant uuid) RETURNS boolean LANGUAGE sql STABLE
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
CALL entrust('administers(uuid)');

GRANT SELECT ON tenants, organisations TO spotter_app;
GRANT UPDATE (name, branding, settings, invitation_only) ON tenants TO spotter_app;
CREATE POLICY own ON tenants FOR SELECT TO spotter_app
USING (CASE WHEN id = (SELECT caller_tenant()) THEN true ELSE administers(id) END);
CREATE POLICY editor ON tenants FOR UPDATE TO spotter_app USING (administers(id));
CREATE POLICY own ON organisations TO spotter_app USING (
    (SELECT caller_role()) = 'system_admin'
    OR id = (SELECT organisation_id FROM tenants WHERE id = caller_tenant())
);

-- The caller, also while they have been lent the owner's rights.
CREATE FUNCTION actor() RETURNS uuid LANGUAGE sql STABLE
RETURN coalesce(caller(), nullif(current_setting('spotter.actor', true), '')::uuid);

CREATE FUNCTION actor_role() RETURNS text LANGUAGE sql STABLE
RETURN (SELECT role FROM users WHERE id = actor());

-- It holds ids and no one's text, and no key to users, so erasing a person leaves it as it is.
CREATE TABLE audit_log (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    -- NULL for what concerns the whole system.
    tenant_id uuid REFERENCES tenants,
    -- Both are NULL for the command line.
    actor_id uuid DEFAULT actor(),
    actor_role text DEFAULT actor_role(),
    action text NOT NULL,
    target_id uuid,
    details jsonb NOT NULL DEFAULT '{}',
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX ON audit_log (tenant_id, created_at, id);
CREATE INDEX ON audit_log (created_at, id);

CREATE FUNCTION refuse_audit_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE insufficient_privilege USING MESSAGE = 'The audit log cannot be changed.';
END $$;
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_log
FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_change();
ALTER TABLE audit_log ENABLE ALWAYS TRIGGER append_only;

CALL protect('audit_log');

-- Who and when are not the writer's to choose.
GRANT SELECT, INSERT (tenant_id, action, target_id, details) ON audit_log TO spotter_app;
CREATE POLICY reader ON audit_log FOR SELECT TO spotter_app USING (administers(tenant_id));
CREATE POLICY actor ON audit_log FOR INSERT TO spotter_app
WITH CHECK (administers(tenant_id) OR caller_role() = 'coach' AND tenant_id = caller_tenant());
