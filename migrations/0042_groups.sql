-- Groups. Each has a row in conversations without a pair, so that its messages are ordinary ones.
-- Undo: DELETE FROM conversations WHERE user_a IS NULL; DROP TABLE groups, group_members,
-- group_invitations CASCADE; ALTER TABLE push_tokens DROP topics.

ALTER TABLE conversations ALTER user_a DROP NOT NULL, ALTER user_b DROP NOT NULL;

CREATE TABLE groups (
    id uuid PRIMARY KEY REFERENCES conversations ON DELETE CASCADE,
    tenant_id uuid NOT NULL REFERENCES tenants,
    -- NULL where another feature decides who belongs, as a meetup does.
    owner_id uuid REFERENCES users,
    name text NOT NULL,
    description text,
    open boolean NOT NULL DEFAULT false,
    -- A newcomer sees the messages after this one. NULL for none before their joining.
    shared_after integer,
    member_count integer NOT NULL DEFAULT 0,
    last_number integer NOT NULL DEFAULT 0,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
) WITH (fillfactor = 70);
CREATE INDEX ON groups (tenant_id, created_at, id) WHERE open;
CREATE INDEX ON groups (owner_id);

-- A row stays when its member leaves: export, erasure and reports find their messages by it.
CREATE TABLE group_members (
    group_id uuid REFERENCES groups ON DELETE CASCADE,
    user_id uuid REFERENCES users ON DELETE CASCADE,
    is_moderator boolean NOT NULL DEFAULT false,
    joined_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    -- Their joining, or a later block or its lifting. A replay reaches back no further.
    view_since timestamptz NOT NULL DEFAULT clock_timestamp(),
    sees_after integer NOT NULL,
    read_number integer NOT NULL,
    -- The read position that the others have heard of.
    told_number integer,
    left_at timestamptz,
    left_after integer,
    was_removed boolean NOT NULL DEFAULT false,
    PRIMARY KEY (user_id, group_id)
) WITH (fillfactor = 70);
CREATE INDEX ON group_members (group_id);

CREATE TABLE group_invitations (
    group_id uuid REFERENCES groups ON DELETE CASCADE,
    user_id uuid REFERENCES users ON DELETE CASCADE,
    invited_by uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (user_id, group_id)
);
CREATE INDEX ON group_invitations (group_id);
CREATE INDEX ON group_invitations (invited_by);
CREATE INDEX ON group_invitations (created_at);

CALL protect('groups', 'group_members', 'group_invitations');
GRANT SELECT, UPDATE (last_number) ON groups TO spotter_app;
GRANT SELECT, UPDATE (read_number, told_number) ON group_members TO spotter_app;
GRANT SELECT ON group_invitations TO spotter_app;

-- The topics that this login has asked for, besides those that every app knows.
ALTER TABLE push_tokens ADD topics text[] NOT NULL DEFAULT '{}';
