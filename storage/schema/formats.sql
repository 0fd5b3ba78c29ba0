-- How far an upgrade has come.

-- It rises with `spotter migrate --finish`. Asking costs nothing, since plans take it as a constant.
CREATE FUNCTION format_version() RETURNS integer LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN @format;

-- A node takes its lease before it listens, so this keeps one of an earlier format from starting.
CREATE FUNCTION refuse_earlier_format() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF coalesce((SELECT format FROM node_formats WHERE id = NEW.id), 1) < format_version() THEN
        RAISE 'This database has been upgraded past this release. Run a later one.';
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER earlier_format AFTER INSERT ON node_leases FOR EACH ROW
EXECUTE FUNCTION refuse_earlier_format();
