-- What tells one Postgres server from another.

-- 0 on a service that keeps it to itself.
CREATE FUNCTION server_identifier() RETURNS bigint LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (pg_control_system()).system_identifier;
EXCEPTION WHEN insufficient_privilege OR feature_not_supported THEN
    RETURN 0;
END $$;

-- '' on a service that has no such log, as Aurora.
CREATE FUNCTION wal_timeline() RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN left(pg_walfile_name(pg_current_wal_flush_lsn()), 8);
EXCEPTION WHEN insufficient_privilege OR feature_not_supported OR object_not_in_prerequisite_state THEN
    RETURN '';
END $$;

CREATE FUNCTION commits_wait_for_standby() RETURNS boolean LANGUAGE sql STABLE
RETURN current_setting('synchronous_standby_names') <> ''
    AND current_setting('synchronous_commit') NOT IN ('off', 'local');

-- Above every seq so far: the clock in microseconds, since a fixed step would repeat if the database
-- goes back twice. That stays a whole number in JavaScript until the year 2255.
CREATE FUNCTION unused_seq() RETURNS bigint LANGUAGE sql STABLE
RETURN (extract(epoch FROM now()) * 1e6)::bigint;
