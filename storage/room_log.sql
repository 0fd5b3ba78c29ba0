-- Rooms' counters and logs.

CREATE POLICY joined ON rooms TO spotter_app
USING (name = 'user:' || caller() OR EXISTS (SELECT FROM room_guests WHERE room = name));

-- Whoever waits for rooms takes them in this one order: users' rooms first, then by name.
-- A room gets its row when it is first locked.
CREATE FUNCTION lock_rooms(names text[], wait boolean) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    locked integer;
BEGIN
    INSERT INTO rooms (name)
    SELECT wanted FROM unnest(names) wanted WHERE NOT EXISTS (SELECT FROM rooms WHERE name = wanted)
    ON CONFLICT DO NOTHING;
    IF wait THEN
        PERFORM FROM rooms WHERE name = ANY (names)
        ORDER BY name NOT LIKE 'user:%', name FOR NO KEY UPDATE;
        RETURN true;
    END IF;
    PERFORM FROM rooms WHERE name = ANY (names) FOR NO KEY UPDATE SKIP LOCKED;
    GET DIAGNOSTICS locked = ROW_COUNT;
    RETURN locked = (SELECT count(*) FROM rooms WHERE name = ANY (names));
END $$;
CALL entrust('lock_rooms(text[], boolean)');

-- Numbers the announcements and logs them, in the order given. The caller holds their rooms.
CREATE FUNCTION append_events(announcements announcement[])
RETURNS TABLE (room text, seq bigint, name text, data text, hidden_from uuid[])
LANGUAGE plpgsql AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH given AS (
        SELECT a.*, row_number() OVER (PARTITION BY a.room ORDER BY a.ordinality DESC) AS from_end
        FROM unnest(announcements) WITH ORDINALITY a
    ), counted AS (
        INSERT INTO rooms AS r (name, seq) SELECT room, count(*) FROM given GROUP BY room
        ON CONFLICT (name) DO UPDATE SET seq = r.seq + excluded.seq
        RETURNING r.name, r.seq
    )
    INSERT INTO room_events AS e (room, seq, name, data, hidden_from, quotes, subject)
    SELECT g.room, c.seq - g.from_end + 1, g.name, g.data, g.hidden_from, g.quotes, g.subject
    FROM given g JOIN counted c ON c.name = g.room
    ORDER BY g.ordinality
    RETURNING e.room COLLATE "default", e.seq, e.name, e.data, e.hidden_from;
END $$;
CALL entrust('append_events(announcement[])');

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
