-- What tells one Postgres server from another.

-- 0 on a service that keeps it to itself.
CREATE FUNCTION server_identifier() RETURNS bigint LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (pg_control_system()).system_identifier;
EXCEPTION WHEN insufficient_privilege OR feature_not_supported THEN
    RETURN 0;
END $$;
