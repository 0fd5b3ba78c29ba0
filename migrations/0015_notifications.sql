-- The inbox, what each user wants to be told, and pushes on their way.
-- Undo: DROP TABLE push_tickets, pushes, push_tokens, notification_settings, inbox_messages; drop
-- the functions below.

CREATE TABLE inbox_messages (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    subject text NOT NULL,
    body text NOT NULL,
    sent_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    is_read boolean NOT NULL DEFAULT false
);
CREATE INDEX ON inbox_messages (user_id, sent_at, id);

-- A user without a row gets everything, at any hour.
CREATE TABLE notification_settings (
    user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    muted text[] NOT NULL DEFAULT '{}',
    -- {start, end} as HH:MM in the user's time zone.
    quiet_hours jsonb
);

-- A token is used only while its login is alive.
CREATE TABLE push_tokens (
    login_id uuid PRIMARY KEY REFERENCES logins ON DELETE CASCADE,
    token text NOT NULL UNIQUE,
    saved_at timestamptz NOT NULL DEFAULT now()
);

-- Waiting to be sent, one row for each device, so that a request can take many users' at once.
CREATE TABLE pushes (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    login_id uuid NOT NULL REFERENCES logins ON DELETE CASCADE,
    topic text NOT NULL,
    content jsonb NOT NULL,
    expires_at timestamptz NOT NULL,
    -- The job that has taken it. After a failure or a crash, that job finds it again by this.
    taken_by uuid
);
CREATE INDEX ON pushes (login_id);
CREATE INDEX ON pushes (taken_by, id);

-- Accepted by Expo, and awaiting a receipt.
CREATE TABLE push_tickets (
    id text PRIMARY KEY,
    login_id uuid NOT NULL REFERENCES logins ON DELETE CASCADE,
    sent_at timestamptz NOT NULL
);
CREATE INDEX ON push_tickets (login_id);

CALL protect('inbox_messages', 'notification_settings', 'push_tokens', 'pushes', 'push_tickets');

GRANT SELECT, INSERT, UPDATE (is_read), DELETE ON inbox_messages TO spotter_app;
CREATE POLICY own ON inbox_messages TO spotter_app USING (user_id = caller());

GRANT SELECT, INSERT, UPDATE ON notification_settings TO spotter_app;
CREATE POLICY own ON notification_settings TO spotter_app USING (user_id = caller());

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
