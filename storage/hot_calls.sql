-- Hot calls: many callers' calls in one statement and one commit.
--
-- A feature marks a function of (payload jsonb, options jsonb) with `@hot_call NAME`. It runs as its
-- caller, under row-level security, and returns an `answer`:
--
--   refusal        From refused(). It is a value and not an exception, so that it needs no
--                  savepoint. The function must therefore refuse before it writes anything.
--   result         JSON, for the acknowledgement.
--   subject        The id of the content in the result.
--   reference      If not NULL, stored in place of the result and the events: references.sql.
--   announcements  A write's events, to rooms that it holds, or a read's signals.
--
-- A write holds its caller's room, and those from a function of (who uuid, payload jsonb) that is
-- marked `@hot_rooms NAME`. That one runs with the owner's rights, before any room is held. Where
-- the answer can change, the write finds the batch's rooms in `options -> 'held'`. If one is missing
-- it refuses as `unavailable`, and is run again after a new look-up.

CREATE FUNCTION refusal(code text, message text, field text DEFAULT NULL) RETURNS text
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN json_build_object('code', code, 'message', message, 'field', field);
END $$;

CREATE FUNCTION refused(refusal text) RETURNS answer LANGUAGE sql IMMUTABLE
RETURN ROW(refusal, NULL, NULL, NULL, NULL)::answer;

-- A ban holds its user's room, so a write that asks once it has that room cannot follow one.
CREATE FUNCTION shut_out_refusal() RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN refusal('unauthenticated', 'This account has been signed out.');
END $$;

-- For the shortcut of an ordinary write: this is not the simple case, so its handler has to run.
CREATE FUNCTION handed_over() RETURNS answer LANGUAGE sql IMMUTABLE RETURN refused('');

-- The arrays describe the calls, in order. A read has no fingerprint. It never waits for a room: a
-- call whose room is held elsewhere gets no answer, nor do that caller's later calls, and all are
-- sent again. So a frozen node stalls nobody else. What all calls share is done for the batch at
-- once, since each statement has a fixed cost.
CREATE FUNCTION run_hot_calls(
    operations text[], callers uuid[], client_ids text[], fingerprints bytea[], payloads text[],
    options jsonb,
    -- Each write's rooms, with spaces between. The node may know them from an earlier call.
    INOUT needs text[],
    -- For each call its result; `!` and its refusal; `=` if its clientId has been used; or NULL.
    OUT answers text[],
    -- What to publish, and the seq of each. A signal has none.
    OUT news announcement[], OUT seqs bigint[]
)
LANGUAGE plpgsql
SET lock_timeout = '2s'
-- Plans are made once for each connection, perhaps while the tables are still tiny.
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET jit = off
AS $$
DECLARE
    given jsonb[] := payloads;
    looked_up text[];
    wanted text[];
    taken rooms;
    held text[];
    heads bigint[];
    moved text[];
    stalled uuid[];
    is_crowded boolean;
    used text[];
    shut_out uuid[];
    key text;
    done answer;
    told announcement;
    place integer;
    at timestamptz;
    log room_events[];
    results remembered_results[];
BEGIN
    FOR i IN 1 .. cardinality(operations) LOOP
        CONTINUE WHEN fingerprints[i] IS NULL OR needs[i] IS NOT NULL;
        wanted := array_append(
            CASE operations[i] @hot_rooms(callers[i], given[i]) END, 'user:' || callers[i]::text
        );
        looked_up := looked_up || wanted;
        needs[i] := array_to_string(wanted, ' ');
    END LOOP;
    wanted := string_to_array(array_to_string(needs, ' '), ' ');
    IF wanted <> '{}' THEN
        FOREACH taken IN ARRAY ARRAY(
            SELECT r FROM rooms r WHERE name = ANY (wanted) FOR NO KEY UPDATE SKIP LOCKED
        ) LOOP
            held := held || taken.name;
            heads := heads || taken.seq;
        END LOOP;
        is_crowded := (held @> wanted) IS NOT TRUE;
        IF is_crowded THEN
            -- A room gets its row when it is first wanted, in time for the next try.
            PERFORM try_to_add_rooms(missing) FROM missing_rooms(looked_up) missing
            WHERE missing <> '{}';
        END IF;
        SELECT ARRAY(
            SELECT (
                SELECT user_id::text || client_id FROM remembered_results
                WHERE user_id = callers[i] AND client_id = client_ids[i]
            ) FROM (SELECT generate_subscripts(callers, 1) i) each_call WHERE client_ids[i] <> ''
        ), ARRAY(SELECT id FROM users WHERE id = ANY (callers) AND status <> 'active')
        INTO used, shut_out;
        at := clock_timestamp();
        options := options || jsonb_build_object('held', held);
    END IF;

    key := set_config('role', 'spotter_app', true);
    FOR i IN 1 .. cardinality(operations) LOOP
        answers[i] := NULL;
        IF is_crowded THEN
            IF NOT coalesce(held, '{}') @> string_to_array(needs[i], ' ') THEN
                stalled := stalled || callers[i];
            END IF;
        END IF;
        CONTINUE WHEN callers[i] = ANY (stalled);
        key := set_config('spotter.caller', callers[i]::text, true) || client_ids[i];
        IF key = ANY (used) THEN
            answers[i] := '=';
            CONTINUE;
        END IF;

        done := CASE WHEN callers[i] = ANY (shut_out) THEN refused(shut_out_refusal())
            ELSE CASE operations[i] @hot_call(given[i], options) END END;
        IF done.refusal IS NOT NULL THEN
            answers[i] := '!' || done.refusal;
            IF done.refusal = '' OR done.refusal::json ->> 'code' = 'unavailable' THEN
                -- It is not over, and the caller's next call must not overtake it.
                stalled := stalled || callers[i];
                answers[i] := CASE done.refusal WHEN '' THEN '!' END;
            END IF;
            CONTINUE;
        END IF;
        answers[i] := done.result;
        IF key IS NOT NULL THEN
            used := used || key;
            results := results || ROW(
                callers[i], client_ids[i], fingerprints[i], coalesce(done.reference, done.result),
                CASE WHEN done.reference IS NULL THEN ARRAY[callers[i]] END, done.subject, at
            )::remembered_results;
        END IF;
        CONTINUE WHEN done.announcements IS NULL;
        FOREACH told IN ARRAY done.announcements LOOP
            news := news || told;
            IF fingerprints[i] IS NULL THEN
                seqs := array_append(seqs, NULL);
                CONTINUE;
            END IF;
            place := array_position(held, told.room);
            IF place IS NULL THEN  -- Its subject was made after its rooms were looked up.
                RAISE serialization_failure;
            END IF;
            heads[place] := heads[place] + 1;
            seqs := seqs || heads[place];
            moved := moved || told.room;
            log := log || ROW(
                told.room, heads[place], told.name, coalesce(done.reference, told.data),
                told.hidden_from, told.quotes, told.subject, at
            )::room_events;
        END LOOP;
    END LOOP;
    key := set_config('role', 'none', true) || set_config('spotter.caller', '', true);

    IF results IS NOT NULL OR log IS NOT NULL THEN
        WITH remembered AS (INSERT INTO remembered_results SELECT * FROM unnest(results)),
            logged AS (INSERT INTO room_events SELECT * FROM unnest(log))
        UPDATE rooms SET seq = heads[array_position(held, name)] WHERE name = ANY (moved);
    END IF;
END $$;
REVOKE ALL ON FUNCTION run_hot_calls FROM PUBLIC;
