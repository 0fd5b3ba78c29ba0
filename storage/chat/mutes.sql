-- Conversations that somebody wants no pushes or mail about.

CREATE POLICY own ON mutes TO spotter_app USING (user_id = caller());

CREATE FUNCTION is_muted(who uuid, conversation uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM mutes
        WHERE (user_id, conversation_id) = (who, conversation) AND (until > now()) IS NOT FALSE
    );
END $$;
