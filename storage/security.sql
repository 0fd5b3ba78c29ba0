-- Row-level security: who is calling, and how tables and functions are guarded.
--
-- A policy's look-ups are best put in PL/pgSQL functions. A subquery is set up for every statement,
-- needed or not, and before Postgres 18 a function in SQL is planned anew for each as well.
--
-- A function that is left public ends up with our own two roles alone: see schema/privileges.py.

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

-- The same for a view, which reads its tables with the owner's rights.
CREATE PROCEDURE expose(name regclass) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('GRANT SELECT ON %s TO spotter_app', name);
END $$;

-- A setting that a finished transaction has reset reads as '', not as NULL.
CREATE FUNCTION caller() RETURNS uuid LANGUAGE sql STABLE PARALLEL SAFE
RETURN nullif(current_setting('spotter.caller', true), '')::uuid;

-- The caller, also while they have been lent the owner's rights.
CREATE FUNCTION actor() RETURNS uuid LANGUAGE sql STABLE
RETURN coalesce(caller(), nullif(current_setting('spotter.actor', true), '')::uuid);
