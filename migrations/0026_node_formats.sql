-- Which format each running node stores. One without a row is of format 1.
-- Undo: DROP TABLE node_formats.

CREATE UNLOGGED TABLE node_formats (
    id uuid PRIMARY KEY REFERENCES node_leases ON DELETE CASCADE,
    format integer NOT NULL
);

CALL protect('node_formats');
