-- Who sees a meetup, its directions and its people.

-- Whoever has a place or an invitation sees a meetup whatever its visibility has become.
CREATE FUNCTION is_open_to_caller(meetup uuid, host uuid, visibility text, of_group uuid)
RETURNS boolean LANGUAGE plpgsql STABLE AS $$
DECLARE
    own meetup_places;
BEGIN
    SELECT * INTO own FROM meetup_places WHERE meetup_id = meetup AND user_id = caller();
    IF own.status = 'removed' THEN
        RETURN false;
    ELSIF own.is_invited OR own.status IN ('going', 'waiting') THEN
        RETURN true;
    END IF;
    RETURN (
        visibility = 'tenant'
        OR visibility = 'partners' AND partners_since(host) IS NOT NULL
        OR of_group IS NOT NULL
            AND EXISTS (SELECT FROM group_people(of_group, ARRAY[host]) WHERE role IS NOT NULL)
    ) AND is_fellow_member(host);
END $$;

CREATE FUNCTION meetups_barred() RETURNS uuid[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT meetup_id FROM meetup_places WHERE user_id = caller() AND status = 'removed');
END $$;

CREATE POLICY host ON meetups TO spotter_app
USING (host_id = caller() AND tenant_id = (SELECT caller_tenant()));

CREATE POLICY guest ON meetups FOR SELECT TO spotter_app
USING (
    tenant_id = (SELECT caller_tenant()) AND host_id <> ALL ((SELECT kept_apart())::uuid[])
    AND (
        -- A search passes many of these. Their host is a member, or they would be cancelled.
        visibility = 'tenant' AND NOT is_cancelled AND ends_at > now()
            AND id <> ALL ((SELECT meetups_barred())::uuid[])
        OR is_open_to_caller(id, host_id, visibility, group_id)
    )
);

CREATE POLICY own ON meetup_places FOR SELECT TO spotter_app USING (user_id = caller());

CREATE POLICY host ON meetup_directions TO spotter_app
USING (EXISTS (SELECT FROM meetups WHERE id = meetup_id AND host_id = caller()));

CREATE POLICY going ON meetup_directions FOR SELECT TO spotter_app
USING (EXISTS (
    SELECT FROM meetup_places p JOIN meetups m ON m.id = p.meetup_id
    WHERE p.meetup_id = meetup_directions.meetup_id AND p.status = 'going'
));

-- Since when the caller has been going, while the meetup is still to come or under way.
-- @room_access meetup
CREATE FUNCTION meetup_access(meetup uuid) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT since FROM meetup_places JOIN meetups m ON m.id = meetup_id
        WHERE m.id = meetup AND user_id = caller() AND status = 'going'
            AND NOT is_cancelled AND ends_at > now()
    );
END $$;

-- NULL once the host is out of the tenant, or out of the caller's sight. Entrusted, like the next,
-- because a stranger's profile is not readable. Without a caller, the handler has chosen who hears.
CREATE FUNCTION meetup_host_name(meetup uuid) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT p.name FROM meetups m
        JOIN users u ON (u.id, u.tenant_id, u.status) = (m.host_id, m.tenant_id, 'active')
        JOIN profiles p ON p.user_id = u.id
        WHERE m.id = meetup AND (
            caller() IS NULL OR m.tenant_id = caller_tenant() AND u.id <> ALL (kept_apart())
        )
    );
END $$;
CALL entrust('meetup_host_name(uuid)');

-- Who is going, for someone who is too. The host also gets who waits and who is invited.
CREATE FUNCTION meetup_people(meetup uuid)
RETURNS TABLE (user_id uuid, name text, photo text, status text, turn integer) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT u.id, p.name, p.photo, theirs.status, theirs.turn FROM meetups m
    JOIN meetup_places own ON (own.meetup_id, own.user_id, own.status) = (m.id, caller(), 'going')
    JOIN meetup_places theirs ON theirs.meetup_id = m.id
    JOIN users u ON (u.id, u.tenant_id, u.status) = (theirs.user_id, m.tenant_id, 'active')
    JOIN profiles p ON p.user_id = u.id
    WHERE m.id = meetup AND m.tenant_id = (SELECT caller_tenant())
        AND u.id <> ALL ((SELECT kept_apart())::uuid[]) AND (
            theirs.status = 'going'
            OR theirs.status IN ('waiting', 'invited') AND m.host_id = caller()
        );
END;
CALL entrust('meetup_people(uuid)');

-- 1 for the first in line, and NULL for a caller who is not waiting. Entrusted, to count the others.
CREATE FUNCTION place_in_line(meetup uuid) RETURNS integer LANGUAGE sql STABLE
RETURN (
    SELECT nullif(count(*), 0) FROM meetup_places own JOIN meetup_places other USING (meetup_id, status)
    WHERE meetup_id = meetup AND status = 'waiting' AND own.user_id = caller()
        AND other.turn <= own.turn
);
CALL entrust('place_in_line(uuid)');

CREATE POLICY own ON calendar_links TO spotter_app USING (user_id = caller());
