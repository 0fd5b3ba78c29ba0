-- Swipes.

CREATE POLICY own ON swipes TO spotter_app, spotter_deck USING (user_id = caller());

CREATE FUNCTION ever_matched(other uuid) RETURNS boolean LANGUAGE sql STABLE
RETURN EXISTS (
    SELECT FROM matches WHERE user_a = least(caller(), other) AND user_b = greatest(caller(), other)
);

-- Stores the caller's decision in place of an earlier one, unless that led to a match. False, and
-- nothing is stored, if the person has left or either has blocked the other. Entrusted, because
-- other people's rows of users are not the caller's to read.
CREATE FUNCTION swipe(target uuid, choice text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    me uuid := caller();
BEGIN
    PERFORM FROM users them, users mine
    WHERE them.id = target AND mine.id = me AND them.status = 'active'
        AND (them.tenant_id = mine.tenant_id) IS TRUE
        AND NOT EXISTS (SELECT FROM blocks WHERE user_id = me AND blocked_id = target)
        AND NOT EXISTS (SELECT FROM blocks WHERE user_id = target AND blocked_id = me);
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    -- The clock orders the swipes of one batch.
    INSERT INTO swipes (user_id, target_id, decision, created_at)
    VALUES (me, target, choice, clock_timestamp()) ON CONFLICT DO NOTHING;
    -- Not DO UPDATE, which every first swipe would pay to set up.
    IF NOT FOUND THEN
        UPDATE swipes SET decision = choice, created_at = clock_timestamp()
        WHERE user_id = me AND target_id = target AND NOT ever_matched(target);
    END IF;
    RETURN true;
END $$;
CALL entrust('swipe(uuid, text)');

-- Holding both people's rooms is what makes two simultaneous yeses one match.
-- @hot_rooms deck:swipe
CREATE FUNCTION liked_rooms(who uuid, payload jsonb) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    rooms text[];
BEGIN
    FOR i IN 0 .. jsonb_array_length(payload -> 'swipes') - 1 LOOP
        CONTINUE WHEN payload -> 'swipes' -> i ->> 'decision' = 'no';
        rooms := rooms || ('user:' || (payload -> 'swipes' -> i ->> 'targetId'));
    END LOOP;
    RETURN rooms;
END $$;

-- The shortcut of deck:swipe, for swipes that are all new and make no match. Entrusted, because
-- nobody may read who said yes to them.
-- @hot_call deck:swipe
CREATE FUNCTION store_swipes(payload jsonb, options jsonb) RETURNS answer LANGUAGE plpgsql AS $$
DECLARE
    me uuid := caller();
    items jsonb := payload -> 'swipes';
    item jsonb;
    target uuid;
BEGIN
    FOR i IN 0 .. jsonb_array_length(items) - 1 LOOP
        item := items -> i;
        target := item ->> 'targetId';
        IF EXISTS (
            SELECT FROM remembered_results WHERE user_id = me AND client_id = item ->> 'clientId'
        ) OR EXISTS (
            SELECT FROM swipes WHERE user_id = target AND target_id = me AND decision = 'yes'
        ) THEN
            RETURN handed_over();
        END IF;
    END LOOP;
    FOR i IN 0 .. jsonb_array_length(items) - 1 LOOP
        item := items -> i;
        PERFORM swipe((item ->> 'targetId')::uuid, item ->> 'decision');
        INSERT INTO remembered_results (user_id, client_id, fingerprint, result, quotes) VALUES (
            me, item ->> 'clientId', decode(item ->> 'fingerprint', 'base64'), item ->> 'result',
            ARRAY[me]
        );
    END LOOP;
    RETURN ROW(NULL::text, payload ->> 'result', NULL::uuid, NULL::text, NULL::announcement[]);
END $$;
CALL entrust('store_swipes(jsonb, jsonb)');
