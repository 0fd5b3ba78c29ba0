-- $1 user, $2 target, $3 decision, $4 clientId.
WITH stored AS (INSERT INTO peer.swipes VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING)
SELECT $3 = 'yes' AND EXISTS (
    SELECT FROM peer.swipes WHERE user_id = $2 AND target_id = $1 AND decision = 'yes'
) AS mutual
