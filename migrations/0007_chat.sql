-- Conversations and their messages.
-- Undo: drop the functions below; DROP TABLE messages, conversations.

-- Every message updates this row, so no column that it changes is indexed and pages keep room.
CREATE TABLE conversations (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    -- A conversation without a match never expires.
    match_id uuid UNIQUE REFERENCES matches ON DELETE CASCADE,
    user_a uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    user_b uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    last_number integer NOT NULL DEFAULT 0,
    -- The last message that each has read.
    read_a integer NOT NULL DEFAULT 0,
    read_b integer NOT NULL DEFAULT 0,
    active_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    expires_at timestamptz,
    -- What the members have been told. It is expires_at that stops messages.
    stage text NOT NULL DEFAULT 'active' CHECK (stage IN ('active', 'expired', 'archived')),
    archived_at timestamptz,
    -- A closed conversation is hidden from its members, and kept as evidence for reports.
    closed_at timestamptz,
    close_cause parting,
    created_at timestamptz NOT NULL DEFAULT now()
) WITH (fillfactor = 70);
CREATE INDEX ON conversations (user_a);
CREATE INDEX ON conversations (user_b);
CREATE INDEX ON conversations (stage) WHERE closed_at IS NULL;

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

GRANT SELECT, INSERT, UPDATE (last_number, read_a, read_b, active_at, expires_at, stage)
ON conversations TO spotter_app;
CREATE POLICY member ON conversations FOR SELECT TO spotter_app
USING (caller() IN (user_a, user_b) AND closed_at IS NULL);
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

-- The newest first. The planner takes every conversation for a short one, and left to itself it
-- would read and sort the whole of a long one for each page.
CREATE FUNCTION messages_before(conversation uuid, before integer, most integer)
RETURNS SETOF messages LANGUAGE plpgsql STABLE SET enable_sort = off AS $$
BEGIN
    RETURN QUERY SELECT * FROM messages WHERE conversation_id = conversation AND number < before
    ORDER BY number DESC LIMIT most;
END $$;

-- Deletes a message and its copies, and returns it: for its sender, or for a moderator who has it
-- as evidence. The caller holds both members' rooms. Entrusted, because the log and the results are
-- not for operations to change.
CREATE FUNCTION erase_message(conversation uuid, wanted integer) RETURNS SETOF messages
LANGUAGE plpgsql AS $$
DECLARE
    erased messages;
BEGIN
    DELETE FROM messages m
    WHERE m.conversation_id = conversation AND m.number = wanted AND (
        m.sender_id = caller() OR EXISTS (
            SELECT FROM reports r, json_array_elements(r.evidence -> 'messages') shown
            WHERE r.reported_id = m.sender_id AND administers(r.tenant_id)
                AND shown ->> 'id' = m.id::text
        )
    )
    RETURNING m.* INTO erased;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    UPDATE room_events SET data = NULL
    WHERE subject = erased.id AND room = ANY (ARRAY(
        SELECT 'user:' || unnest(ARRAY[user_a, user_b]) FROM conversations WHERE id = conversation
    ));
    UPDATE remembered_results SET result = NULL, fingerprint = NULL
    WHERE user_id = erased.sender_id AND client_id = erased.client_id AND subject = erased.id;
    RETURN NEXT erased;
END $$;
CALL entrust('erase_message(uuid, integer)');
