-- What is known of the primary, so that a failover which may have lost commits is noticed.
-- Undo: DROP TABLE primary_state CASCADE.

CREATE TABLE primary_state (
    single boolean PRIMARY KEY DEFAULT true CHECK (single),
    -- Each promotion of a standby starts a new one.
    timeline text,
    -- Whether commits waited for a standby.
    is_synchronous boolean NOT NULL DEFAULT false,
    -- The seq that the latest loss moves all rooms up to, and whether they are there yet.
    floor bigint NOT NULL DEFAULT 0,
    is_floor_due boolean NOT NULL DEFAULT false,
    -- The start of the server on which that loss was found. All nodes find it, and one counts.
    found_on timestamptz
);
INSERT INTO primary_state DEFAULT VALUES;

CALL protect('primary_state');
