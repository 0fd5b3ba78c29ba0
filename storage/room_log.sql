-- Rooms' counters and logs.

CREATE POLICY joined ON rooms TO spotter_app
USING (name = 'user:' || caller() OR EXISTS (SELECT FROM room_guests WHERE room = name));

-- Gives rooms their rows. A new row is held like a locked one, so this does not wait for one that
-- another transaction is adding, and returns false.
CREATE FUNCTION try_to_add_rooms(names text[]) RETURNS boolean LANGUAGE plpgsql
SET lock_timeout = '10ms' AS $$
BEGIN
    INSERT INTO rooms (name) SELECT unnest(names) ON CONFLICT DO NOTHING;
    RETURN true;
EXCEPTION WHEN lock_not_available THEN
    RETURN false;
END $$;
REVOKE ALL ON FUNCTION try_to_add_rooms FROM PUBLIC;

CREATE FUNCTION missing_rooms(names text[]) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT wanted FROM unnest(names) wanted
        WHERE NOT EXISTS (SELECT FROM rooms WHERE name = wanted)
    );
END $$;
REVOKE ALL ON FUNCTION missing_rooms FROM PUBLIC;

-- Whoever waits for rooms takes them in this one order: users' rooms first, then by name.
-- A room gets its row when it is first locked, and at its place in that order.
CREATE FUNCTION lock_rooms(names text[], wait boolean) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    locked integer;
    missing text[];
    next text;
BEGIN
    IF wait AND cardinality(names) = 1 THEN
        PERFORM FROM rooms WHERE name = names[1] FOR NO KEY UPDATE;
        IF FOUND THEN
            RETURN true;
        END IF;
    END IF;
    missing := missing_rooms(names);
    IF wait AND missing <> '{}' THEN
        FOR next IN SELECT n FROM unnest(names) n ORDER BY n NOT LIKE 'user:%', n COLLATE "C" LOOP
            IF next = ANY (missing) THEN
                INSERT INTO rooms (name) VALUES (next) ON CONFLICT DO NOTHING;
            END IF;
            PERFORM FROM rooms WHERE name = next FOR NO KEY UPDATE;
        END LOOP;
        RETURN true;
    ELSIF wait THEN
        PERFORM FROM rooms WHERE name = ANY (names)
        ORDER BY name NOT LIKE 'user:%', name FOR NO KEY UPDATE;
        RETURN true;
    ELSIF missing <> '{}' AND NOT try_to_add_rooms(missing) THEN
        RETURN false;
    END IF;
    PERFORM FROM rooms WHERE name = ANY (names) FOR NO KEY UPDATE SKIP LOCKED;
    GET DIAGNOSTICS locked = ROW_COUNT;
    RETURN locked = (SELECT count(*) FROM rooms WHERE name = ANY (names));
END $$;
CALL entrust('lock_rooms(text[], boolean)');

-- Takes the caller's room. Returns a row if they have used this clientId, or are not active.
CREATE FUNCTION open_write(new_id text) RETURNS SETOF boolean LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM rooms WHERE name = 'user:' || caller()::text FOR NO KEY UPDATE;
    IF NOT FOUND THEN
        PERFORM lock_rooms(ARRAY['user:' || caller()], true);
    END IF;
    RETURN QUERY SELECT true FROM remembered_results WHERE user_id = caller() AND client_id = new_id
    UNION ALL SELECT true FROM users WHERE id = caller() AND status <> 'active';
END $$;
CALL entrust('open_write(text)');

-- Remembers the results, and numbers and logs the announcements. Those come room by room, with a
-- count for each room. Returns their numbers. It waits for a room that is not held yet.
CREATE FUNCTION close_write(results first_result[], announcements announcement[], counts integer[])
RETURNS bigint[] LANGUAGE plpgsql AS $$
DECLARE
    count integer;
    head bigint;
    seqs bigint[] := '{}';
BEGIN
    IF results <> '{}' THEN
        INSERT INTO remembered_results (user_id, client_id, fingerprint, result, quotes, subject)
        SELECT caller(), * FROM unnest(results);
    END IF;
    FOREACH count IN ARRAY counts LOOP
        INSERT INTO rooms AS r VALUES ((announcements[cardinality(seqs) + 1]).room, count)
        ON CONFLICT (name) DO UPDATE SET seq = r.seq + count RETURNING seq INTO head;
        FOR behind IN REVERSE count - 1 .. 0 LOOP
            seqs := seqs || (head - behind);
        END LOOP;
    END LOOP;
    IF head IS NOT NULL THEN
        INSERT INTO room_events (room, name, data, hidden_from, quotes, subject, seq)
        SELECT * FROM unnest(announcements, seqs);
    END IF;
    RETURN seqs;
END $$;
CALL entrust('close_write(first_result[], announcement[], integer[])');

-- Blanks the copies of what the caller has deleted, in these rooms' logs and in their remembered
-- results. Entrusted, because operations cannot change either.
CREATE FUNCTION erase_copies(subjects uuid[], rooms text[]) RETURNS void LANGUAGE sql
BEGIN ATOMIC
    UPDATE room_events SET data = NULL
    WHERE room = ANY (rooms) AND subject = ANY (subjects) AND caller() = ANY (quotes);
    UPDATE remembered_results SET result = NULL, fingerprint = NULL
    WHERE user_id = caller() AND subject = ANY (subjects);
END;
CALL entrust('erase_copies(uuid[], text[])');
