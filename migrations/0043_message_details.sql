-- What a message may have besides its text, and muting a conversation.
-- Undo: DROP TABLE message_details, reactions, attachments, reported_attachments, mutes CASCADE.

-- In the order in which a message takes them. The foreign keys below would take them the other way
-- round, and under steady chat never get both.
LOCK TABLE conversations, messages IN SHARE ROW EXCLUSIVE MODE;

-- A plain message has no row here, and so costs what it did.
CREATE TABLE message_details (
    conversation_id uuid,
    number integer,
    reply_to integer,
    mentions uuid[],
    attachments jsonb,
    shared jsonb,
    -- True if the sender wrote no text, and the body is ours.
    stand_in boolean,
    edited_at timestamptz,
    PRIMARY KEY (conversation_id, number),
    FOREIGN KEY (conversation_id, number) REFERENCES messages ON DELETE CASCADE
);

CREATE TABLE reactions (
    conversation_id uuid,
    number integer,
    user_id uuid REFERENCES users ON DELETE CASCADE,
    emoji text,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (conversation_id, number, user_id, emoji),
    FOREIGN KEY (conversation_id, number) REFERENCES messages ON DELETE CASCADE
);
CREATE INDEX ON reactions (user_id);

CREATE TABLE attachments (
    id uuid PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    -- In blobs: the picture, and then its thumbnail.
    keys text[] NOT NULL,
    width integer NOT NULL,
    height integer NOT NULL,
    bytes integer NOT NULL,
    -- Both are NULL until it is sent.
    conversation_id uuid,
    number integer,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    FOREIGN KEY (conversation_id, number) REFERENCES messages ON DELETE CASCADE
);
CREATE INDEX ON attachments (user_id);
CREATE INDEX ON attachments (conversation_id, number);
CREATE INDEX ON attachments (created_at) WHERE number IS NULL;

-- A report keeps the pictures in its evidence, also when their message has gone.
CREATE TABLE reported_attachments (
    id uuid,
    report_id uuid REFERENCES reports ON DELETE CASCADE,
    keys text[] NOT NULL,
    PRIMARY KEY (id, report_id)
);
CREATE INDEX ON reported_attachments (report_id);

CREATE TABLE mutes (
    user_id uuid REFERENCES users ON DELETE CASCADE,
    conversation_id uuid REFERENCES conversations ON DELETE CASCADE,
    -- NULL for good.
    until timestamptz,
    PRIMARY KEY (user_id, conversation_id)
);
CREATE INDEX ON mutes (conversation_id);

CALL protect('message_details', 'reactions', 'attachments', 'reported_attachments', 'mutes');
GRANT SELECT, INSERT ON message_details TO spotter_app;
GRANT SELECT, INSERT, DELETE ON reactions TO spotter_app;
GRANT SELECT, UPDATE (conversation_id, number) ON attachments TO spotter_app;
GRANT SELECT ON reported_attachments TO spotter_app;
GRANT SELECT, INSERT, UPDATE (until), DELETE ON mutes TO spotter_app;
