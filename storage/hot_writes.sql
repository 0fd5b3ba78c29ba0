-- 

CREATE FUNCTION refuse(code text, message text, field text DEFAULT NULL) RETURNS outcome
LANGUAGE sql STABLE
RETURN ROW(
    json_build_object('code', code, 'message', message, 'field', field)::text, NULL, NULL, NULL
)::outcome;

-- The rooms that a write needs. Other people's things lock nothing. IS TRUE keeps the planner on
-- the primary keys: with small tables, a user's whole history looks just as cheap.
CREATE FUNCTION hot_write_rooms(operation text, who uuid, payload jsonb) RETURNS SETOF text
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT 'user:' || who
    UNION ALL
    SELECT 'user:' || CASE who WHEN user_a THEN user_b ELSE user_a END FROM conversations
    WHERE operation = 'chat:send' AND id = (payload ->> 'conversationId')::uuid
        AND (who IN (user_a, user_b)) IS TRUE
    UNION ALL
    SELECT 'workout:' || id FROM workouts
    WHERE operation = 'workout:log' AND id = (payload ->> 'workoutId')::uuid
        AND (user_id = who) IS TRUE;
END;

-- Each item is [operation, caller, payload, fingerprint]. Returns a row for each, in order, and
-- then the events. It never waits for a room: an item whose room is held elsewhere gets an empty
-- row, as do that caller's later items, and is sent again. So a frozen node stalls nobody else.
-- What all writes share is done for the batch at once, since each statement has a fixed cost.
CREATE FUNCTION run_hot_writes(items jsonb, options jsonb)
RETURNS TABLE (
    refusal text, result text, room text, seq bigint, name text, data text, hidden_from uuid[]
)
LANGUAGE plpgsql
SET lock_timeout = '2s'
-- Plans are made once for each connection, perhaps while the tables are still tiny.
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off
AS $$
DECLARE
    wanted text[];
    locked text[];
    busy text[] := '{}';
    deferred uuid[] := '{}';
    writes hot_write[];
    w hot_write;
    key text;
    keys text[] := '{}';
    results remembered_results[] := '{}';
    done outcome;
    news announcement;
    announcements announcement[] := '{}';
BEGIN
    wanted := ARRAY(
        SELECT DISTINCT needed FROM jsonb_array_elements(items) item,
            hot_write_rooms(item ->> 0, (item ->> 1)::uuid, item -> 2) needed
    );
    locked := ARRAY(
        SELECT r.name FROM rooms r WHERE r.name = ANY (wanted) FOR NO KEY UPDATE SKIP LOCKED
    );
    IF cardinality(locked) < cardinality(wanted) THEN
        -- A room without a row has no guests yet, and its owner's room guards it.
        busy := ARRAY(SELECT r.name FROM rooms r WHERE r.name = ANY (wanted) AND r.name <> ALL (locked));
    END IF;
    writes := ARRAY(
        SELECT ROW(item ->> 0, item ->> 1, item -> 2, decode(item ->> 3, 'base64'), (
            SELECT m FROM remembered_results m
            WHERE m.user_id = (item ->> 1)::uuid AND m.client_id = item -> 2 ->> 'clientId'
        ))::hot_write
        FROM jsonb_array_elements(items) item
    );

    PERFORM set_config('role', 'spotter_app', true);
    FOREACH w IN ARRAY writes LOOP
        key := set_config('spotter.caller', w.who::text, true) || (w.payload ->> 'clientId');
        done := NULL;
        IF busy <> '{}' THEN
            IF busy && ARRAY(SELECT hot_write_rooms(w.operation, w.who, w.payload)) THEN
                deferred := deferred || w.who;
            END IF;
        END IF;

        IF w.who = ANY (deferred) THEN
            NULL;
        ELSIF (w.earlier).user_id IS NOT NULL OR key = ANY (keys) THEN
            done := repeated(coalesce(w.earlier, results[array_position(keys, key)]), w.fingerprint);
        ELSE
            done := CASE w.operation
                WHEN 'chat:send' THEN send_message(w.payload, options)
                WHEN 'workout:log' THEN log_set(w.payload, options)
            END;
            IF done.refusal::json ->> 'code' = 'unavailable' THEN
                -- Tried again like a busy room, so that the caller's next write cannot overtake it.
                deferred := deferred || w.who;
                done := NULL;
            ELSIF done.refusal IS NULL AND key IS NOT NULL THEN
                keys := keys || key;
                results := results || ROW(
                    w.who, w.payload ->> 'clientId', w.fingerprint, done.result, ARRAY[w.who],
                    done.subject, now()
                )::remembered_results;
            END IF;
            FOREACH news IN ARRAY coalesce(done.announcements, '{}') LOOP
                announcements := announcements || news;
            END LOOP;
        END IF;
        refusal := done.refusal;
        result := done.result;
        RETURN NEXT;
    END LOOP;
    PERFORM set_config('role', 'none', true), set_config('spotter.caller', '', true);

    INSERT INTO remembered_results SELECT * FROM unnest(results);
    RETURN QUERY SELECT NULL, NULL, e.* FROM append_events(announcements) e;
END $$;
REVOKE ALL ON FUNCTION run_hot_writes FROM PUBLIC;
