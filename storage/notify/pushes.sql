-- Devices' tokens, and queueing a push.

-- A NULL token removes the login's, and NULL topics keep those that this phone asked for.
-- Entrusted, because a phone that changes hands takes its token away from another user's login.
CREATE FUNCTION register_push_token(owner uuid, login uuid, new_token text, wanted text[])
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM logins WHERE id = login AND user_id = owner AND owner = coalesce(caller(), owner)
    FOR NO KEY UPDATE;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    wanted := coalesce(wanted, (
        SELECT topics FROM push_tokens JOIN logins l ON l.id = login_id
        WHERE l.user_id = owner AND (l.id = login OR token = new_token) LIMIT 1
    ), '{}');
    DELETE FROM push_tokens WHERE login_id = login;
    INSERT INTO push_tokens (login_id, token, topics)
    SELECT login, new_token, wanted WHERE new_token IS NOT NULL
    ON CONFLICT (token) DO UPDATE SET login_id = login, topics = wanted, saved_at = now();
END $$;
CALL entrust('register_push_token(uuid, uuid, text, text[])');

-- Every app knows the first four topics. It asks for later ones, since it has to know what a tap on
-- such a push opens.
CREATE FUNCTION takes_topic(t push_tokens, topic text) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN topic = ANY ('{match, message, reminder, workout}' || t.topics);

-- Whether the user has a device to push to. Entrusted, because one user's write notifies another.
CREATE FUNCTION queue_push(recipient uuid, kind text, message jsonb, lifetime interval)
RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO pushes (login_id, topic, content, expires_at)
    SELECT l.id, kind, message, now() + lifetime
    FROM logins l JOIN push_tokens t ON t.login_id = l.id
    WHERE l.user_id = recipient AND l.ended_at IS NULL AND l.expires_at > now()
        AND takes_topic(t, kind);
    RETURN FOUND;
END $$;
CALL entrust('queue_push(uuid, text, jsonb, interval)');
