-- Who is checked in, and what the gym floor shows of them.

CREATE POLICY own ON check_ins TO spotter_app USING (user_id = caller())
WITH CHECK (user_id = caller() AND EXISTS (SELECT FROM gyms WHERE id = gym_id));

-- Since when the caller has been checked in at this gym, or NULL.
-- @room_access gym
CREATE FUNCTION gym_access(gym uuid) RETURNS timestamptz LANGUAGE sql STABLE
RETURN (
    SELECT checked_in_at FROM check_ins c JOIN gyms g ON g.id = c.gym_id
    WHERE c.user_id = caller() AND g.id = gym AND c.expires_at > now()
        AND g.tenant_id = caller_tenant()
);

-- How a member appears on the floor, or NULL if not at all: {member, partners, keptApart}.
-- `partners` is null unless the workout is for them alone.
CREATE FUNCTION appearance(c check_ins) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT jsonb_build_object(
            'member', jsonb_build_object(
                'userId', c.user_id, 'name', p.name, 'photo', p.photo,
                'skillLevel', p.skill_level, 'checkedInAt', iso(c.checked_in_at),
                'workout', CASE WHEN w.id IS NOT NULL THEN jsonb_build_object(
                    'id', w.id, 'room', 'workout:' || w.id, 'name', w.name,
                    'startedAt', iso(w.started_at)
                ) END
            ),
            'partners', CASE WHEN w.visibility <> 'tenant' THEN ARRAY(
                SELECT unnest(ARRAY[user_a, user_b]) FROM matches
                WHERE c.user_id IN (user_a, user_b) AND ended_at IS NULL
                UNION SELECT c.user_id
            ) END,
            'keptApart', ARRAY(
                SELECT blocked_id FROM blocks WHERE user_id = c.user_id
                UNION SELECT user_id FROM blocks WHERE blocked_id = c.user_id
            )
        )
        FROM users u
        JOIN profiles p ON p.user_id = u.id
        JOIN gyms g ON g.id = c.gym_id AND g.tenant_id = u.tenant_id
        LEFT JOIN LATERAL (
            SELECT id, name, visibility, started_at FROM workouts
            WHERE user_id = u.id AND finished_at IS NULL AND visibility IN ('partners', 'tenant')
            ORDER BY started_at DESC, id LIMIT 1
        ) w ON true
        WHERE u.id = c.user_id AND u.status = 'active' AND c.visible AND c.expires_at > now()
    );
END $$;

-- Everyone who is checked in at a gym, for someone who is too or who administers it. Entrusted,
-- like the two below, because a check-in is its member's to read.
CREATE FUNCTION gym_floor(gym uuid) RETURNS TABLE (user_id uuid, appearance jsonb)
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT c.user_id, appearance(c) FROM check_ins c JOIN gyms g ON g.id = c.gym_id
    WHERE g.id = gym AND g.tenant_id = (SELECT caller_tenant())
        AND (SELECT gym_access(gym) IS NOT NULL OR administers(g.tenant_id))
    ORDER BY c.checked_in_at, c.user_id;
END;
CALL entrust('gym_floor(uuid)');

-- A block changes how the other person appears too, so these two take any member of the caller's
-- tenant. Jobs have no caller.
CREATE FUNCTION gym_of(member uuid) RETURNS uuid LANGUAGE sql STABLE
RETURN (
    SELECT gym_id FROM check_ins JOIN gyms g ON g.id = gym_id
    WHERE user_id = member AND g.tenant_id = coalesce(caller_tenant(), g.tenant_id)
);
CALL entrust('gym_of(uuid)');

-- Notes the member's present appearance as told. The caller holds their room and their gym's.
CREATE FUNCTION retell(member uuid) RETURNS TABLE (before jsonb, after jsonb, viewers uuid[])
LANGUAGE sql
BEGIN ATOMIC
    UPDATE check_ins c SET told = appearance(c) FROM check_ins earlier
    WHERE c.user_id = member AND earlier.user_id = member AND c.gym_id = gym_of(member)
    RETURNING earlier.told, c.told, ARRAY(SELECT user_id FROM check_ins WHERE gym_id = c.gym_id);
END;
CALL entrust('retell(uuid)');

-- Names, pictures and matches change in many places. A job tells the floor, whichever it was.
-- The arguments name the row's columns that hold a member's id.
CREATE FUNCTION review_check_ins() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM enqueue_job(
        'gym:reviewCheckIn', convert_to(json_build_object('user_id', c.user_id)::text, 'UTF8'),
        '0', NULL, '{}'
    )
    FROM unnest(TG_ARGV) id_column
    JOIN check_ins c ON c.user_id = (to_jsonb(NEW) ->> id_column)::uuid AND c.visible;
    RETURN NULL;
END $$;
CALL entrust('review_check_ins()');

CREATE TRIGGER gym_floor AFTER UPDATE ON profiles FOR EACH ROW
WHEN ((OLD.name, OLD.photo, OLD.skill_level) IS DISTINCT FROM (NEW.name, NEW.photo, NEW.skill_level))
EXECUTE FUNCTION review_check_ins('user_id');

CREATE TRIGGER gym_floor AFTER UPDATE OF ended_at ON matches FOR EACH ROW
EXECUTE FUNCTION review_check_ins('user_a', 'user_b');
