-- $1 room, $2 user, $3 clientId, $4 event, $5 its data. A repeat fails on the unique clientId.
WITH room AS (
    INSERT INTO peer.rooms AS r VALUES ($1, 1) ON CONFLICT (name) DO UPDATE SET seq = r.seq + 1
    RETURNING seq
)
INSERT INTO peer.log SELECT $1, seq, $2, $3, $4, $5 FROM room RETURNING seq::int
