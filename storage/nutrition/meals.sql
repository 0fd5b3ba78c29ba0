-- Who sees a meal.

CREATE POLICY own ON meals TO spotter_app USING (user_id = caller())
WITH CHECK (user_id = caller() AND tenant_id = caller_tenant());
CREATE POLICY shared ON meals FOR SELECT TO spotter_app USING (
    CASE visibility
        WHEN 'partners' THEN partners_since(user_id) IS NOT NULL
        WHEN 'tenant' THEN tenant_id = (SELECT caller_tenant())
        ELSE false
    END AND user_id <> ALL ((SELECT kept_apart())::uuid[]) AND is_fellow_member(user_id)
);
