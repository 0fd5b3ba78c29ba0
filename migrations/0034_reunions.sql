-- When a block between two people was last lifted. A replay does not reach back past that.
-- Undo: DROP TABLE reunions CASCADE.

CREATE TABLE reunions (
    user_id uuid REFERENCES users ON DELETE CASCADE,
    other_id uuid REFERENCES users ON DELETE CASCADE,
    at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (user_id, other_id)
);
CREATE INDEX ON reunions (other_id);

CALL protect('reunions');
