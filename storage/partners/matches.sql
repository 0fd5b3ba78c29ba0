-- Who is whose partner.

CREATE POLICY own ON matches TO spotter_app USING (caller() IN (user_a, user_b));

-- When the caller and this person became partners, or NULL if they are not.
CREATE FUNCTION partners_since(other uuid) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
DECLARE
    a uuid := least(caller(), other);
    b uuid := greatest(caller(), other);
BEGIN
    RETURN (
        SELECT created_at FROM matches WHERE user_a = a AND user_b = b AND ended_at IS NULL
    );
END $$;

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
