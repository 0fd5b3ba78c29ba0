-- The collapse keys under which Google may be holding pushes for a device that is offline.
-- Undo: DROP TABLE collapse_keys.

CREATE TABLE collapse_keys (
    login_id uuid REFERENCES logins ON DELETE CASCADE,
    place smallint,
    -- A hash, since the key may name another user.
    key_hash bytea NOT NULL,
    expires_at timestamptz NOT NULL,
    PRIMARY KEY (login_id, place)
);
CREATE INDEX ON collapse_keys (expires_at);

CALL protect('collapse_keys');
