-- The ages that people look for, and taking a swipe back.
-- Undo: DROP TABLE age_ranges CASCADE; drop the columns below; REVOKE DELETE ON swipes.

-- Apart from preferences, which nodes of format 1 read with a prepared SELECT *. NULL is no bound.
CREATE TABLE age_ranges (
    user_id uuid PRIMARY KEY REFERENCES preferences ON DELETE CASCADE,
    min_age smallint,
    max_age smallint,
    CHECK (min_age <= max_age)
);

CALL protect('age_ranges');
GRANT SELECT, INSERT, UPDATE ON age_ranges TO spotter_app;

-- Filling birth_date in here would hold up everyone. An entry gets it on its owner's next active
-- day, and until then the search looks it up. The bounds are never NULL, which slows an index's rows.
ALTER TABLE deck_entries ADD birth_date date,
    ADD min_age smallint NOT NULL DEFAULT 0, ADD max_age smallint NOT NULL DEFAULT 999;

GRANT DELETE ON swipes TO spotter_app;
