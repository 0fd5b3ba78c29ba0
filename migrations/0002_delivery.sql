-- What a write leaves behind besides its rows: room events, its remembered result, and jobs.
-- Undo: DROP TABLE remembered_results, room_guests, room_events, rooms; drop the types and
-- functions below.

-- A counter row, since a sequence would commit out of order. Updated often, so pages keep room.
CREATE TABLE rooms (
    name text COLLATE "C" PRIMARY KEY,
    seq bigint NOT NULL DEFAULT 0
) WITH (fillfactor = 50);

CREATE TABLE room_events (
    room text COLLATE "C" NOT NULL,
    seq bigint NOT NULL,
    name text NOT NULL,
    -- A JSON object, or NULL once erased.
    data text,
    -- These viewers get room:skip instead.
    hidden_from uuid[],
    -- Whose content the event quotes, and which piece of it, so that erasure finds every copy.
    quotes uuid[] NOT NULL,
    subject uuid,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (room, seq)
);
CREATE INDEX ON room_events USING brin (created_at);

-- Who has joined which room: when access ends, these are the rooms that must say so.
CREATE TABLE room_guests (
    room text COLLATE "C" NOT NULL REFERENCES rooms ON DELETE CASCADE,
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    PRIMARY KEY (user_id, room)
);
CREATE INDEX ON room_guests (room);

-- No foreign key: its check would cost every hot write a lock on the user's row.
CREATE TABLE remembered_results (
    user_id uuid NOT NULL,
    client_id text COLLATE "C" NOT NULL,
    -- Both are NULL once erased.
    fingerprint bytea,
    result text,
    quotes uuid[] NOT NULL,
    subject uuid,
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (user_id, client_id)
);
CREATE INDEX ON remembered_results USING brin (created_at);

CALL protect('rooms', 'room_events', 'room_guests', 'remembered_results');
CALL protect('pgqueuer', 'pgqueuer_log');

GRANT SELECT ON rooms, room_guests TO spotter_app;
CREATE POLICY own ON room_guests TO spotter_app USING (user_id = caller());
CREATE POLICY joined ON rooms TO spotter_app
USING (name = 'user:' || caller() OR EXISTS (SELECT FROM room_guests WHERE room = name));

GRANT SELECT, INSERT ON remembered_results TO spotter_app;
CREATE POLICY own ON remembered_results TO spotter_app USING (user_id = caller());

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

CREATE TYPE announcement AS (
    room text, name text, data text, hidden_from uuid[], quotes uuid[], subject uuid
);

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

-- While a job with the same `once` key is waiting or running, another is not added.
CREATE FUNCTION enqueue_job(job text, payload bytea, delay interval, once text, headers jsonb)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO pgqueuer (priority, status, entrypoint, payload, execute_after, dedupe_key, headers)
    VALUES (0, 'queued', job, payload, now() + delay, once, enqueue_job.headers)
    ON CONFLICT DO NOTHING;
END $$;
CALL entrust('enqueue_job(text, bytea, interval, text, jsonb)');
