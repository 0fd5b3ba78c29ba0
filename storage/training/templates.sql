-- Who reads and edits templates.

CREATE FUNCTION is_in_a_program(template uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM program_days WHERE template_id = template);
END $$;

CREATE FUNCTION may_edit_template(t templates) RETURNS boolean LANGUAGE sql STABLE
RETURN coalesce(CASE t.scope
    WHEN 'user' THEN t.user_id = caller()
    WHEN 'tenant' THEN administers(t.tenant_id)
        OR t.tenant_id = caller_tenant() AND t.created_by = caller() AND caller_role() = 'coach'
    ELSE caller_role() = 'system_admin'
END, false);

-- Those that the caller may put into a program, and so pass on.
CREATE FUNCTION in_library(t templates) RETURNS boolean LANGUAGE sql STABLE
RETURN t.user_id = caller() OR t.tenant_id = caller_tenant()
    OR t.scope = 'system' AND caller() IS NOT NULL;

CREATE POLICY reader ON templates FOR SELECT TO spotter_app
USING (in_library(templates) OR is_in_a_program(id));
CREATE POLICY author ON templates FOR INSERT TO spotter_app
WITH CHECK (created_by = caller() AND may_edit_template(templates));
CREATE POLICY editor ON templates FOR UPDATE TO spotter_app USING (may_edit_template(templates));

-- A node of format 1 writes a template's exercises without the keys that it does not know. Each
-- takes them from the same exercise as it was: with the same sets if there is one, else the nearest.
CREATE FUNCTION keep_targets() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.exercises := to_jsonb(ARRAY(
        SELECT jsonb_build_object('targets', was -> 'targets', 'progression', was -> 'progression')
            || entry
        FROM jsonb_array_elements(NEW.exercises) WITH ORDINALITY saved (entry, position)
        LEFT JOIN LATERAL (
            SELECT was FROM jsonb_array_elements(OLD.exercises) WITH ORDINALITY stored (was, place)
            WHERE was -> 'exerciseId' = entry -> 'exerciseId'
            ORDER BY was -> 'sets' = entry -> 'sets' DESC, abs(place - position) LIMIT 1
        ) same ON true ORDER BY position
    ));
    RETURN NEW;
END $$;

CREATE TRIGGER keep_targets BEFORE UPDATE OF exercises ON templates FOR EACH ROW
WHEN (format_version() = 1) EXECUTE FUNCTION keep_targets();
