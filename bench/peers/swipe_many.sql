-- As swipe.sql, with an array for each argument. Returns a row for each, in order.
WITH given AS (
    SELECT * FROM unnest($1::uuid[], $2::uuid[], $3::text[], $4::text[])
        AS given (user_id, target_id, decision, client_id)
), stored AS (INSERT INTO peer.swipes TABLE given ON CONFLICT DO NOTHING)
SELECT decision = 'yes' AND coalesce((
    SELECT decision = 'yes' FROM peer.swipes WHERE user_id = g.target_id AND target_id = g.user_id
), false) AS mutual
FROM given g
