-- The log and the remembered results may refer to content instead of copying it.
--
-- A reference is `@` and whatever the feature needs, with the row's `subject`, to find the content.
-- A function of (subject uuid, reference text) turns it back into JSON, or gives NULL if the content
-- is gone. It is marked `@referred_event NAME` or `@referred_result OPERATION`. Nodes of format 1
-- would send a reference as it stands, so store one only where format_version() is 2 or more.

CREATE FUNCTION event_data(name text, subject uuid, data text) RETURNS text LANGUAGE sql STABLE
RETURN CASE
    WHEN NOT starts_with(data, '@') THEN data
    WHEN data IS NOT NULL THEN CASE name @referred_event(subject, data) END
END;

CREATE FUNCTION result_data(operation text, subject uuid, result text) RETURNS text
LANGUAGE sql STABLE
RETURN CASE
    WHEN NOT starts_with(result, '@') THEN result
    WHEN result IS NOT NULL THEN CASE operation @referred_result(subject, result) END
END;
