-- Swipes.

CREATE POLICY own ON swipes TO spotter_app, spotter_deck USING (user_id = caller());

-- Stores the caller's decision, unless there is one already. False, and nothing is stored, if the
-- person has left or either has blocked the other. Entrusted, because other people's rows of users
-- are not the caller's to read.
CREATE FUNCTION swipe(target uuid, choice text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    IF target = ANY (kept_apart()) OR NOT EXISTS (
        SELECT FROM users WHERE id = target AND tenant_id = caller_tenant() AND status = 'active'
    ) THEN
        RETURN false;
    END IF;
    INSERT INTO swipes (user_id, target_id, decision) VALUES (caller(), target, choice)
    ON CONFLICT DO NOTHING;
    RETURN true;
END $$;
CALL entrust('swipe(uuid, text)');
