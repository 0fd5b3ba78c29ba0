-- Hot writes: many callers' writes in one statement and one commit. This file runs the batch; each
-- hot operation is one function, defined in the files that follow.
-- Undo: drop the functions and the type below.

-- A refusal is a value and not an exception, so it needs no savepoint. A hot function therefore
-- refuses before it writes anything.
CREATE TYPE outcome AS (refusal text, result text, subject uuid, announcements announcement[]);

CREATE FUNCTION refuse(code text, message text, field text DEFAULT NULL) RETURNS outcome
LANGUAGE sql STABLE
RETURN ROW(
    json_build_object('code', code, 'message', message, 'field', field)::text, NULL, NULL, NULL
)::outcome;

-- The rooms that a write needs besides its caller's own. Other people's things lock nothing.
CREATE FUNCTION hot_write_rooms(operation text, user_id uuid, payload jsonb) RETURNS text[]
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_variable
BEGIN
    IF operation = 'chat:send' THEN
        RETURN ARRAY(
            SELECT 'user:' || CASE user_id WHEN c.user_a THEN c.user_b ELSE c.user_a END
            FROM conversations c
            WHERE c.id = (payload ->> 'conversationId')::uuid AND user_id IN (c.user_a, c.user_b)
        );
    END IF;
    RETURN ARRAY(
        SELECT 'workout:' || w.id FROM workouts w
        WHERE w.id = (payload ->> 'workoutId')::uuid AND w.user_id = user_id
    );
END $$;

-- Each item is [operation, caller, payload, fingerprint]. Returns a row for each, in order, and
-- then the events. It never waits for a room: an item whose room is held elsewhere gets an empty
-- row, as do that caller's later items, and is sent again. So a frozen node stalls nobody else.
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
    item jsonb;
    who uuid;
    payload jsonb;
    digest bytea;
    wanted text[] := '{}';
    locked text[];
    busy text[];
    deferred uuid[] := '{}';
    earlier remembered_results;
    done outcome;
    announcements announcement[] := '{}';
BEGIN
    FOR i IN 0 .. jsonb_array_length(items) - 1 LOOP
        item := items -> i;
        wanted := wanted || ('user:' || (item ->> 1))
            || hot_write_rooms(item ->> 0, (item ->> 1)::uuid, item -> 2);
    END LOOP;
    locked := ARRAY(
        SELECT r.name FROM rooms r WHERE r.name = ANY (wanted) FOR NO KEY UPDATE SKIP LOCKED
    );
    busy := ARRAY(SELECT unnest(wanted) EXCEPT SELECT unnest(locked));
    IF busy <> '{}' THEN
        -- A room without a row has no guests yet, and its owner's room guards it.
        busy := ARRAY(SELECT r.name FROM rooms r WHERE r.name = ANY (busy));
    END IF;

    PERFORM set_config('role', 'spotter_app', true);
    FOR i IN 0 .. jsonb_array_length(items) - 1 LOOP
        item := items -> i;
        who := set_config('spotter.caller', item ->> 1, true);
        payload := item -> 2;
        digest := decode(item ->> 3, 'base64');
        done := NULL;
        earlier := NULL;

        IF payload ? 'clientId' THEN
            SELECT * INTO earlier FROM remembered_results m
            WHERE m.user_id = who AND m.client_id = payload ->> 'clientId';
        END IF;

        IF busy <> '{}' AND (
            who = ANY (deferred)
            OR busy && (hot_write_rooms(item ->> 0, who, payload) || ('user:' || who))
        ) THEN
            deferred := deferred || who;
        ELSIF earlier.user_id IS NULL THEN
            done := CASE item ->> 0
                WHEN 'chat:send' THEN send_message(payload, options)
                WHEN 'workout:log' THEN log_set(payload, options)
            END;
            IF done.refusal IS NULL AND payload ? 'clientId' THEN
                INSERT INTO remembered_results (user_id, client_id, fingerprint, result, quotes, subject)
                VALUES (who, payload ->> 'clientId', digest, done.result, ARRAY[who], done.subject);
            END IF;
            announcements := announcements || done.announcements;
        ELSE
            done := repeated(earlier, digest);
        END IF;
        refusal := done.refusal;
        result := done.result;
        RETURN NEXT;
    END LOOP;

    RETURN QUERY SELECT NULL, NULL, e.* FROM append_events(announcements) e;
END $$;
REVOKE ALL ON FUNCTION run_hot_writes FROM PUBLIC;

-- What a write gets when its clientId was used before. Ordinary writes ask here too.
CREATE FUNCTION repeated(earlier remembered_results, fingerprint bytea) RETURNS outcome
LANGUAGE sql STABLE
RETURN CASE
    WHEN earlier.result IS NULL THEN
        refuse('not_found', 'This was stored once and has since been deleted.', 'clientId')
    WHEN earlier.fingerprint <> fingerprint THEN
        refuse('conflict', 'This clientId was already used with another payload.', 'clientId')
    ELSE ROW(NULL, earlier.result, NULL, NULL)::outcome
END;
