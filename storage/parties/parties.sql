-- Who sees a party, and what its room hears of a set.

CREATE POLICY own ON party_people TO spotter_app USING (user_id = caller());

-- @room_access party
CREATE FUNCTION party_access(party uuid) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT joined_at FROM party_people
        WHERE (party_id, user_id) = (party, caller()) AND status = 'joined'
    );
END $$;

-- Whether the caller is in this party, or is welcome to it. Nobody is who has a block with one of
-- its members. Entrusted, because those members' rows are their own.
CREATE FUNCTION is_welcome(p parties) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
DECLARE
    own party_people;
BEGIN
    SELECT * INTO own FROM party_people WHERE (party_id, user_id) = (p.id, caller());
    IF own.status IN ('joined', 'removed') THEN
        RETURN own.status = 'joined';
    END IF;
    RETURN (
        own.is_named OR in_group(p.group_id) OR EXISTS (
            SELECT FROM meetup_places
            WHERE (meetup_id, user_id) = (p.meetup_id, caller()) AND status = 'going'
        )
    ) AND p.tenant_id = caller_tenant() AND NOT EXISTS (
        SELECT FROM party_people
        WHERE party_id = p.id AND status = 'joined' AND user_id = ANY ((SELECT kept_apart())::uuid[])
    );
END $$;
CALL entrust('is_welcome(parties)');

CREATE POLICY welcome ON parties FOR SELECT TO spotter_app USING (is_welcome(parties));

-- The totals are kept as it goes, so that a set costs the same however many came before.
-- @set_logged party
CREATE FUNCTION tell_party(room text, s sets, logged text, broken jsonb, measure text)
RETURNS announcement[] LANGUAGE plpgsql AS $$
DECLARE
    party uuid := split_part(room, ':', 2);
    lifted numeric := CASE
        WHEN s.kind <> 'warmup' AND measure <> 'assisted' THEN s.weight_kg * s.reps
    END;
    data text;
BEGIN
    UPDATE party_people SET set_count = set_count + 1, volume_kg = volume_kg + coalesce(lifted, 0)
    WHERE (party_id, user_id) = (party, s.user_id)
    RETURNING concat(
        '{"userId":"', user_id, '","set":', logged, ',"setCount":', set_count,
        ',"volumeKg":', round(volume_kg, 2), ',"records":' || broken::text, '}'
    ) INTO STRICT data;
    RETURN ARRAY[ROW(room, 'party:set', data, NULL, ARRAY[s.user_id], s.id)::announcement];
END $$;
