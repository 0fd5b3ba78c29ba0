-- Who sees and changes a conversation.

-- IN would work out the caller once for each column.
CREATE POLICY member ON conversations FOR SELECT TO spotter_app
USING (caller() = ANY (ARRAY[user_a, user_b]) AND closed_at IS NULL);
CREATE POLICY writer ON conversations FOR UPDATE TO spotter_app
USING (caller() = ANY (ARRAY[user_a, user_b]));
CREATE POLICY matched ON conversations FOR INSERT TO spotter_app WITH CHECK (
    EXISTS (
        SELECT FROM matches m
        WHERE (m.id, m.user_a, m.user_b) = (match_id, conversations.user_a, conversations.user_b)
    )
);
