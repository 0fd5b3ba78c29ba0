-- As append.sql, with an array for each argument. Returns a row for each, in order.
WITH given AS (
    SELECT *, row_number() OVER (PARTITION BY room ORDER BY place DESC) AS from_end
    FROM unnest($1::text[], $2::uuid[], $3::text[], $4::text[], $5::text[])
        WITH ORDINALITY AS given (room, user_id, client_id, name, data, place)
), room AS (
    INSERT INTO peer.rooms AS r SELECT room, count(*) FROM given GROUP BY room
    ON CONFLICT (name) DO UPDATE SET seq = r.seq + excluded.seq
    RETURNING name, seq
)
INSERT INTO peer.log
SELECT g.room, room.seq - from_end + 1, user_id, client_id, g.name, data
FROM given g JOIN room ON room.name = g.room ORDER BY place
RETURNING seq::int
