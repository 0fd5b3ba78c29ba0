-- Results kept by clientId.

CREATE POLICY own ON remembered_results TO spotter_app USING (user_id = caller());

-- What a write gets when its clientId was used before. Ordinary writes ask here too.
CREATE FUNCTION repeated(earlier remembered_results, fingerprint bytea) RETURNS outcome
LANGUAGE sql STABLE
RETURN CASE
    WHEN earlier.result IS NULL THEN
        refuse('not_found', 'This was stored once and has since been deleted.', 'clientId')
    WHEN earlier.fingerprint <> fingerprint THEN
        refuse('conflict', 'This clientId was already used with another payload.', 'clientId')
    ELSE ROW(NULL, earlier.result, NULL, NULL)::outcome
END;
