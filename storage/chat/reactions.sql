-- A reaction is seen with its message, but not across a block with whoever made it.

CREATE POLICY reader ON reactions FOR SELECT TO spotter_app USING (
    user_id <> ALL ((SELECT kept_apart())::uuid[]) AND (
        SELECT true FROM messages m
        WHERE (m.conversation_id, m.number) = (reactions.conversation_id, reactions.number)
    )
);
CREATE POLICY maker ON reactions FOR INSERT TO spotter_app WITH CHECK (
    user_id = caller() AND (
        SELECT true FROM messages m
        WHERE (m.conversation_id, m.number) = (reactions.conversation_id, reactions.number)
    )
);
CREATE POLICY own ON reactions FOR DELETE TO spotter_app USING (user_id = caller());
