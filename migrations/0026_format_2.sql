-- What nodes of format 2 need. Those of format 1 keep serving beside them.
-- Undo: DROP TABLE node_formats; DROP TYPE answer, first_result CASCADE; and drop the two columns.

-- Which format each running node stores. One without a row is of format 1.
CREATE UNLOGGED TABLE node_formats (
    id uuid PRIMARY KEY REFERENCES node_leases ON DELETE CASCADE,
    format integer NOT NULL
);

CALL protect('node_formats');

-- A guest has a visit for each socket that is in the room, and goes with the last. Nodes of format 1
-- never say that a socket has left, so theirs is the nil UUID. Nodes renew seen_at, so that those
-- visits, and a killed node's, end too.
ALTER TABLE room_guests
    ADD visits uuid[] NOT NULL DEFAULT '{00000000-0000-0000-0000-000000000000}',
    ADD seen_at timestamptz NOT NULL DEFAULT now();

-- What the function of a hot call returns. storage/hot_calls.sql explains it.
CREATE TYPE answer AS (
    refusal text, result text, subject uuid, reference text, announcements announcement[]
);

-- A result that is to be kept under its clientId.
CREATE TYPE first_result AS (
    client_id text, fingerprint bytea, result text, quotes uuid[], subject uuid
);
