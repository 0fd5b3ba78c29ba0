-- Who is whose partner, and who has blocked whom.
-- Undo: DROP POLICY partner ON profiles; drop the functions below; DROP TABLE blocks, matches;
-- DROP DOMAIN parting.

-- Why two people parted. Only `withdrawn`, a ban or a deletion of one of them, can be undone.
CREATE DOMAIN parting AS text CHECK (VALUE IN ('unmatched', 'blocked', 'withdrawn', 'moved'));

CREATE TABLE matches (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    user_a uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    user_b uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    ended_at timestamptz,
    end_cause parting,
    CHECK (user_a < user_b),
    UNIQUE (user_a, user_b)
);
CREATE INDEX ON matches (user_b);

CREATE TABLE blocks (
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    blocked_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    -- As it was then: the blocker cannot read the profile any more.
    name text,
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (user_id, blocked_id)
);
CREATE INDEX ON blocks (blocked_id);

CALL protect('matches', 'blocks');

GRANT SELECT ON matches TO spotter_app;
CREATE POLICY own ON matches TO spotter_app USING (caller() IN (user_a, user_b));

GRANT SELECT ON blocks TO spotter_app, spotter_deck;
CREATE POLICY own ON blocks TO spotter_app USING (user_id = caller());
CREATE POLICY deck ON blocks FOR SELECT TO spotter_deck USING (caller() IN (user_id, blocked_id));

-- Everyone whom the caller has blocked, or who has blocked the caller. Entrusted, because blocks
-- are their maker's to read.
CREATE FUNCTION kept_apart() RETURNS uuid[] LANGUAGE sql STABLE
RETURN ARRAY(
    SELECT blocked_id FROM blocks WHERE user_id = caller()
    UNION SELECT user_id FROM blocks WHERE blocked_id = caller()
);
CALL entrust('kept_apart()');

-- When the caller and this person became partners, or NULL if they are not.
CREATE FUNCTION partners_since(other uuid) RETURNS timestamptz LANGUAGE sql STABLE
RETURN (
    SELECT created_at FROM matches
    WHERE user_a = least(caller(), other) AND user_b = greatest(caller(), other)
        AND ended_at IS NULL
);

CREATE POLICY partner ON profiles FOR SELECT TO spotter_app
USING (partners_since(user_id) IS NOT NULL);

-- Returns the id of a new match, if both have said yes and have none. The caller holds both users'
-- rooms. Entrusted, because nobody may read who said yes to them.
CREATE FUNCTION match_if_mutual(target uuid) RETURNS uuid LANGUAGE sql
BEGIN ATOMIC
    INSERT INTO matches (user_a, user_b)
    SELECT least(caller(), target), greatest(caller(), target)
    FROM swipes mine JOIN swipes theirs ON theirs.user_id = target AND theirs.target_id = caller()
    WHERE mine.user_id = caller() AND mine.target_id = target
        AND mine.decision = 'yes' AND theirs.decision = 'yes' AND target <> ALL (kept_apart())
        AND NOT EXISTS (SELECT FROM users WHERE id IN (caller(), target) AND status <> 'active')
    ON CONFLICT DO NOTHING
    RETURNING id;
END;
CALL entrust('match_if_mutual(uuid)');
