-- Who sees a group, and who is in it.

CREATE POLICY own ON group_members TO spotter_app USING (user_id = caller());
CREATE POLICY own ON group_invitations TO spotter_app USING (user_id = caller());

CREATE FUNCTION in_group(wanted uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM group_members WHERE (user_id, group_id) = (caller(), wanted) AND left_at IS NULL
    );
END $$;

-- For a policy that would otherwise ask for each row.
CREATE FUNCTION my_groups() RETURNS uuid[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT group_id FROM group_members WHERE user_id = caller() AND left_at IS NULL);
END $$;

-- By the id of each of the caller's groups, the number after which they see its messages.
CREATE FUNCTION group_views() RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT jsonb_object_agg(group_id, sees_after) FROM group_members
        WHERE user_id = caller() AND left_at IS NULL
    );
END $$;

CREATE FUNCTION role_in_group(g groups, m group_members) RETURNS text LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN m.user_id IS NULL OR m.left_at IS NOT NULL THEN NULL
    WHEN m.user_id = g.owner_id THEN 'owner'
    WHEN m.is_moderator THEN 'moderator'
    ELSE 'member'
END;

-- Whether the caller moderates this group, and was there for this message.
CREATE FUNCTION moderates(wanted uuid, message integer) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM group_members m JOIN groups g ON g.id = m.group_id
        WHERE (m.user_id, m.group_id) = (caller(), wanted) AND message > m.sees_after
            AND role_in_group(g, m) <> 'member'
    );
END $$;

CREATE FUNCTION invited_to_group(wanted uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM group_invitations WHERE (user_id, group_id) = (caller(), wanted));
END $$;

CREATE POLICY known ON groups FOR SELECT TO spotter_app USING (
    in_group(id) OR invited_to_group(id)
    OR open AND tenant_id = (SELECT caller_tenant())
        AND owner_id <> ALL ((SELECT kept_apart())::uuid[])
);
CREATE POLICY sender ON groups FOR UPDATE TO spotter_app USING (in_group(id));

-- @room_access group
CREATE FUNCTION group_access(wanted uuid) RETURNS timestamptz LANGUAGE sql STABLE
RETURN (
    SELECT view_since FROM group_members
    WHERE (user_id, group_id) = (caller(), wanted) AND left_at IS NULL
);

-- For a member: who is in the group, or was. Of someone who is out of the caller's sight it gives
-- the id and the role alone. Entrusted, because memberships and profiles are their user's to read.
CREATE FUNCTION group_people(wanted uuid, among uuid[]) RETURNS TABLE (
    user_id uuid, role text, joined_at timestamptz, name text, photo text, told_number integer
) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT m.user_id, role_in_group(g, m), m.joined_at, p.name, p.photo,
        CASE WHEN p.user_id IS NOT NULL THEN m.told_number END
    FROM groups g CROSS JOIN (
        SELECT * FROM group_members WHERE group_id = wanted AND among IS NULL AND left_at IS NULL
        UNION ALL SELECT * FROM group_members WHERE group_id = wanted AND user_id = ANY (among)
    ) m JOIN users u ON u.id = m.user_id
    LEFT JOIN profiles p ON p.user_id = u.id AND u.status = 'active' AND u.tenant_id = g.tenant_id
        AND u.id <> ALL ((SELECT kept_apart())::uuid[])
    WHERE g.id = wanted AND (SELECT in_group(wanted));
END;
CALL entrust('group_people(uuid, uuid[])');

-- The members who must not hear of what these people did, or of this message; NULL if there are
-- none. Without a message, the cost follows those people's blocks and not the size of the group.
-- Entrusted, because blocks are their maker's to read.
CREATE FUNCTION hidden_in_group(wanted uuid, people uuid[], message integer) RETURNS uuid[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    hidden uuid[];
BEGIN
    IF NOT in_group(wanted) AND caller() IS NOT NULL THEN
        IF NOT administers((SELECT tenant_id FROM groups WHERE id = wanted)) THEN
            RAISE insufficient_privilege;
        END IF;
    END IF;
    SELECT array_agg(id) INTO hidden FROM (
        SELECT blocked_id FROM blocks WHERE user_id = ANY (people)
        UNION ALL SELECT user_id FROM blocks WHERE blocked_id = ANY (people)
    ) apart (id)
    WHERE (SELECT left_at IS NULL FROM group_members WHERE (user_id, group_id) = (id, wanted));
    IF message IS NOT NULL THEN
        SELECT hidden || array_agg(user_id) INTO hidden FROM group_members
        WHERE group_id = wanted AND left_at IS NULL AND sees_after >= message;
    END IF;
    RETURN hidden;
END $$;
CALL entrust('hidden_in_group(uuid, uuid[], integer)');
