-- Programs, their days and their assignments.

-- Functions, since the policies of programs, their days and templates would otherwise form a cycle.
CREATE FUNCTION wrote_program(program uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM programs WHERE id = program AND user_id = caller());
END $$;

CREATE FUNCTION may_assign_program(program uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM programs WHERE id = program AND (user_id <> caller()) IS NOT TRUE);
END $$;

CREATE POLICY own ON programs TO spotter_app USING (user_id = caller());
CREATE POLICY shipped ON programs FOR SELECT TO spotter_app
USING (user_id IS NULL AND caller() IS NOT NULL);
CREATE POLICY assigned ON programs FOR SELECT TO spotter_app
USING (EXISTS (SELECT FROM program_assignments a WHERE a.program_id = programs.id));

CREATE POLICY reader ON program_days FOR SELECT TO spotter_app
USING (EXISTS (SELECT FROM programs p WHERE p.id = program_id));
CREATE POLICY author ON program_days FOR INSERT TO spotter_app
WITH CHECK (
    wrote_program(program_id)
    AND EXISTS (SELECT FROM templates t WHERE t.id = template_id AND in_library(t))
);
CREATE POLICY editor ON program_days FOR DELETE TO spotter_app USING (wrote_program(program_id));

-- A block hides the assignment, and with it the program and templates, which their author can edit.
CREATE POLICY reader ON program_assignments FOR SELECT TO spotter_app
USING (
    (user_id = caller() OR user_id = ANY ((SELECT coached_athletes())::uuid[]))
    AND assigned_by <> ALL ((SELECT kept_apart())::uuid[])
);
CREATE POLICY assigner ON program_assignments FOR INSERT TO spotter_app
WITH CHECK (
    assigned_by = caller() AND may_assign_program(program_id)
    AND (user_id = caller() OR user_id = ANY (coached_athletes()))
);
CREATE POLICY ender ON program_assignments FOR DELETE TO spotter_app
USING (user_id = caller() OR user_id = ANY (coached_athletes()));

CREATE POLICY own ON program_workouts TO spotter_app USING (user_id = caller());
CREATE POLICY coach ON program_workouts FOR SELECT TO spotter_app
USING (user_id = caller() OR user_id = ANY ((SELECT coached_athletes())::uuid[]));
