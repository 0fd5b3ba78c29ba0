-- Conversations and their messages.
-- Undo: DROP TABLE messages, conversations; DROP FUNCTION message_json.

-- Every message updates this row, so no column that changes is indexed and pages keep room.
CREATE TABLE conversations (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    match_id uuid UNIQUE REFERENCES matches ON DELETE CASCADE,
    user_a uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    user_b uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    last_number integer NOT NULL DEFAULT 0,
    -- The last message that each has read.
    read_a integer NOT NULL DEFAULT 0,
    read_b integer NOT NULL DEFAULT 0,
    active_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    expires_at timestamptz,
    created_at timestamptz NOT NULL DEFAULT now()
) WITH (fillfactor = 70);
CREATE INDEX ON conversations (user_a);
CREATE INDEX ON conversations (user_b);

CREATE TABLE messages (
    conversation_id uuid NOT NULL REFERENCES conversations ON DELETE CASCADE,
    number integer NOT NULL,
    id uuid NOT NULL DEFAULT gen_random_uuid(),
    sender_id uuid NOT NULL,
    body text NOT NULL,
    client_id text NOT NULL,
    sent_at timestamptz NOT NULL,
    PRIMARY KEY (conversation_id, number)
);

CALL protect('conversations', 'messages');

GRANT SELECT, INSERT, UPDATE (last_number, read_a, read_b, active_at, expires_at) ON conversations
TO spotter_app;
CREATE POLICY member ON conversations FOR SELECT TO spotter_app
USING (caller() IN (user_a, user_b));
CREATE POLICY writer ON conversations FOR UPDATE TO spotter_app
USING (caller() IN (user_a, user_b));
CREATE POLICY matched ON conversations FOR INSERT TO spotter_app WITH CHECK (
    EXISTS (
        SELECT FROM matches m
        WHERE (m.id, m.user_a, m.user_b) = (match_id, conversations.user_a, conversations.user_b)
    )
);

GRANT SELECT, INSERT ON messages TO spotter_app;
CREATE POLICY member ON messages FOR SELECT TO spotter_app
USING (EXISTS (SELECT FROM conversations c WHERE c.id = conversation_id));
CREATE POLICY sender ON messages FOR INSERT TO spotter_app WITH CHECK (
    sender_id = caller() AND EXISTS (SELECT FROM conversations c WHERE c.id = conversation_id)
);

CREATE FUNCTION message_json(m messages) RETURNS json LANGUAGE sql STABLE
RETURN json_build_object(
    'id', m.id, 'conversationId', m.conversation_id, 'senderId', m.sender_id, 'number', m.number,
    'body', m.body, 'clientId', m.client_id, 'sentAt', iso(m.sent_at)
);
