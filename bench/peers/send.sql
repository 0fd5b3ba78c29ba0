-- $1 sender, $2 conversation, $3 body, $4 clientId. One statement and one commit.
WITH earlier AS (
    SELECT result FROM remembered_results WHERE user_id = $1 AND client_id = $4
), conversation AS (
    UPDATE conversations
    SET last_number = last_number + 1, active_at = now(), expires_at = now() + interval '1 day'
    WHERE id = $2 AND $1 IN (user_a, user_b) AND NOT EXISTS (SELECT FROM earlier)
    RETURNING id, user_a, user_b, last_number
), message AS (
    INSERT INTO messages (conversation_id, number, sender_id, body, client_id, sent_at)
    SELECT id, last_number, $1, $3, $4, now() FROM conversation
    RETURNING id, message_json(messages)::text AS json
), room AS (
    UPDATE rooms SET seq = seq + 1 FROM conversation
    WHERE name = ANY (ARRAY['user:' || user_a, 'user:' || user_b])
    RETURNING name, seq
), logged AS (
    INSERT INTO room_events (room, seq, name, data, quotes, subject)
    SELECT name, seq, 'chat:message', '{"message":' || json || '}', ARRAY[$1::uuid], id
    FROM room, message
), remembered AS (
    INSERT INTO remembered_results (user_id, client_id, fingerprint, result, quotes, subject)
    SELECT $1, $4, decode(md5($3), 'hex'), json, ARRAY[$1::uuid], id FROM message
)
SELECT name AS room, seq::int, json FROM room, message
UNION ALL SELECT NULL, NULL, result FROM earlier
