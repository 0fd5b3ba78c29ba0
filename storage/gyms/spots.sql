-- Requests for a spot, and what the floor sees of them.

CREATE POLICY own ON spot_requests TO spotter_app USING (user_id = caller());

-- {request, isHidden, keptApart}. The request names its member, whether or not they are hidden.
CREATE FUNCTION spot_appearance(r spot_requests) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT jsonb_build_object(
            'request', jsonb_build_object(
                'id', r.id, 'userId', r.user_id, 'name', p.name, 'text', r.text,
                'requestedAt', iso(r.requested_at), 'expiresAt', iso(r.expires_at)
            ),
            'isHidden', NOT c.visible,
            'keptApart', ARRAY(
                SELECT blocked_id FROM blocks WHERE user_id = r.user_id
                UNION SELECT user_id FROM blocks WHERE blocked_id = r.user_id ORDER BY 1
            )
        )
        FROM check_ins c JOIN profiles p USING (user_id) WHERE user_id = r.user_id
    );
END $$;

-- At the gym where the caller is checked in: the open requests, or the one with this id however it
-- has ended. Entrusted, like the two below, because a request is its member's to read.
CREATE FUNCTION floor_spots(wanted uuid)
RETURNS TABLE (user_id uuid, appearance jsonb, outcome text, is_claimed_by_caller boolean)
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT r.user_id, spot_appearance(r),
        coalesce(r.outcome, CASE WHEN r.expires_at <= clock_timestamp() THEN 'lapsed' END),
        (r.claimed_by = caller()) IS TRUE
    FROM check_ins own JOIN check_ins c USING (gym_id) JOIN spot_requests r ON r.user_id = c.user_id
    WHERE own.user_id = caller() AND gym_access(own.gym_id) IS NOT NULL
        AND coalesce(r.id = wanted, r.outcome IS NULL AND r.expires_at > now())
    ORDER BY r.requested_at, r.id;
END;
CALL entrust('floor_spots(uuid)');

-- The caller holds the gym's room, and that of the member who asked.
CREATE FUNCTION claim_spot(wanted uuid) RETURNS boolean LANGUAGE sql
BEGIN ATOMIC
    UPDATE spot_requests SET outcome = 'claimed', claimed_by = caller()
    WHERE id = wanted AND outcome IS NULL AND user_id <> ALL (kept_apart() || caller())
        AND gym_access(gym_of(user_id)) IS NOT NULL
    RETURNING true;
END;
CALL entrust('claim_spot(uuid)');

-- As retell(), for those of the member's requests whose appearance has changed.
CREATE FUNCTION retell_spots(member uuid)
RETURNS TABLE (id uuid, outcome text, before jsonb, after jsonb, viewers uuid[]) LANGUAGE sql
BEGIN ATOMIC
    UPDATE spot_requests r SET told = latest.appearance FROM (
        SELECT s.id, s.told, CASE WHEN s.outcome IS NULL THEN spot_appearance(s) END AS appearance
        FROM spot_requests s WHERE s.user_id = member AND gym_of(member) IS NOT NULL
    ) latest
    WHERE r.id = latest.id AND latest.told IS DISTINCT FROM latest.appearance
    RETURNING r.id, r.outcome, latest.told, r.told,
        ARRAY(SELECT user_id FROM check_ins WHERE gym_id = (SELECT gym_of(member)));
END;
CALL entrust('retell_spots(uuid)');
