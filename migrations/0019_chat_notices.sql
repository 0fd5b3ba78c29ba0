-- What people have been told of unread messages and new matches, so that they are told once.
-- Undo: DROP TABLE digests, pushed_messages, unread_push_sweep.

-- One row: messages up to this time have had their turn.
CREATE TABLE unread_push_sweep (
    single boolean PRIMARY KEY DEFAULT true CHECK (single),
    done_until timestamptz NOT NULL
);
-- The sweep finds recent messages by this index, which would otherwise lag until the next vacuum.
ALTER INDEX room_events_created_at_idx SET (autosummarize = on);

CREATE TABLE pushed_messages (
    conversation_id uuid NOT NULL REFERENCES conversations ON DELETE CASCADE,
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    -- The last message that a push has covered.
    number integer NOT NULL,
    PRIMARY KEY (conversation_id, user_id)
);
CREATE INDEX ON pushed_messages (user_id);

CREATE TABLE digests (
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    topic text NOT NULL,
    -- The 09:00 of the last one sent. It covered what happened until then.
    due_at timestamptz NOT NULL,
    PRIMARY KEY (user_id, topic)
);

CALL protect('unread_push_sweep', 'pushed_messages', 'digests');
