-- Devices' tokens, and queueing a push.

-- NULL removes the login's token. Entrusted, because a phone that changes hands takes its token
-- away from another user's login.
CREATE FUNCTION save_push_token(owner uuid, login uuid, new_token text) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM logins WHERE id = login AND user_id = owner AND owner = coalesce(caller(), owner)
    FOR NO KEY UPDATE;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    DELETE FROM push_tokens WHERE login_id = login;
    INSERT INTO push_tokens (login_id, token) SELECT login, new_token WHERE new_token IS NOT NULL
    ON CONFLICT (token) DO UPDATE SET login_id = login, saved_at = now();
END $$;
CALL entrust('save_push_token(uuid, uuid, text)');

-- Whether the user has a device to push to. Entrusted, because one user's write notifies another.
CREATE FUNCTION queue_push(recipient uuid, kind text, message jsonb, lifetime interval)
RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO pushes (login_id, topic, content, expires_at)
    SELECT l.id, kind, message, now() + lifetime
    FROM logins l JOIN push_tokens t ON t.login_id = l.id
    WHERE l.user_id = recipient AND l.ended_at IS NULL AND l.expires_at > now();
    RETURN FOUND;
END $$;
CALL entrust('queue_push(uuid, text, jsonb, interval)');
