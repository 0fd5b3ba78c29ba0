-- What people mean to train: their plan of splits, templates, and programs.
-- Undo: DROP POLICY planned ON exercises; DROP TABLE program_assignments, program_days, programs,
-- templates, plan_entries, splits, plans; drop the functions below.

-- The people all of whose training the caller sees. Policies ask once for each statement.
CREATE FUNCTION coached_athletes() RETURNS uuid[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT athlete_id FROM coaching
        WHERE coach_id = caller() AND athlete_id <> ALL ((SELECT kept_apart())::uuid[])
            AND is_fellow_member(athlete_id)
    );
END $$;

-- What is removed from a plan stays, inactive: past workouts and queued ones still refer to it.
CREATE TABLE plans (
    user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    id uuid NOT NULL DEFAULT gen_random_uuid(),
    name text,
    is_active boolean NOT NULL DEFAULT true,
    updated_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE splits (
    id uuid PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES plans ON DELETE CASCADE,
    name text NOT NULL,
    position integer NOT NULL,
    is_active boolean NOT NULL DEFAULT true,
    UNIQUE (user_id, id)
);

CREATE TABLE plan_entries (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    user_id uuid NOT NULL,
    split_id uuid NOT NULL,
    exercise_id uuid NOT NULL REFERENCES exercises ON DELETE CASCADE,
    position integer NOT NULL,
    -- The target reps of each set.
    sets integer[] NOT NULL,
    rest_s integer,
    superset_group integer,
    notes text,
    is_active boolean NOT NULL DEFAULT true,
    FOREIGN KEY (user_id, split_id) REFERENCES splits (user_id, id) ON DELETE CASCADE,
    UNIQUE (user_id, split_id, exercise_id)
);
CREATE INDEX ON plan_entries (exercise_id);

CREATE TABLE templates (
    id uuid PRIMARY KEY,
    scope text NOT NULL CHECK (scope IN ('user', 'tenant', 'system')),
    user_id uuid REFERENCES users ON DELETE CASCADE,
    tenant_id uuid REFERENCES tenants,
    -- A tenant's templates outlive their author.
    created_by uuid REFERENCES users ON DELETE SET NULL,
    name text NOT NULL,
    description text,
    category text NOT NULL CHECK (category IN ('strength', 'cardio', 'hybrid')),
    difficulty integer,
    estimated_duration_s integer,
    -- [{exerciseId, sets, restS, supersetGroup, notes}]
    exercises jsonb NOT NULL,
    -- Every exercise that it has ever held, since a queued workout may follow an older version.
    exercise_ids uuid[] NOT NULL,
    is_active boolean NOT NULL DEFAULT true,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    CHECK ((scope = 'user') = (user_id IS NOT NULL)),
    CHECK ((scope = 'tenant') = (tenant_id IS NOT NULL))
);
CREATE INDEX ON templates (user_id);
CREATE INDEX ON templates (tenant_id);
CREATE INDEX ON templates (created_by);
CREATE INDEX ON templates (scope) WHERE scope = 'system';

CREATE TABLE programs (
    id uuid PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    name text NOT NULL,
    description text,
    duration_weeks integer NOT NULL,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX ON programs (user_id);

CREATE TABLE program_days (
    program_id uuid NOT NULL REFERENCES programs ON DELETE CASCADE,
    position integer NOT NULL,
    -- Both count from 1. Day 1 of week 1 is an assignment's start date.
    week integer NOT NULL,
    day integer NOT NULL CHECK (day BETWEEN 1 AND 7),
    template_id uuid NOT NULL REFERENCES templates ON DELETE CASCADE,
    PRIMARY KEY (program_id, position)
);
CREATE INDEX ON program_days (template_id);

CREATE TABLE program_assignments (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    program_id uuid NOT NULL REFERENCES programs ON DELETE CASCADE,
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    assigned_by uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    start_date date NOT NULL,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    UNIQUE (user_id, program_id, start_date)
);
CREATE INDEX ON program_assignments (program_id);
CREATE INDEX ON program_assignments (assigned_by);

CALL protect('plans', 'splits', 'plan_entries', 'templates');
CALL protect('programs', 'program_days', 'program_assignments');

GRANT SELECT, INSERT, UPDATE ON plans, splits, plan_entries TO spotter_app;
CREATE POLICY own ON plans TO spotter_app USING (user_id = caller());
CREATE POLICY own ON splits TO spotter_app USING (user_id = caller());
CREATE POLICY own ON plan_entries TO spotter_app USING (user_id = caller());
CREATE POLICY coach ON plans FOR SELECT TO spotter_app
USING (user_id = ANY ((SELECT coached_athletes())::uuid[]));
CREATE POLICY coach ON splits FOR SELECT TO spotter_app
USING (user_id = ANY ((SELECT coached_athletes())::uuid[]));
CREATE POLICY coach ON plan_entries FOR SELECT TO spotter_app
USING (user_id = ANY ((SELECT coached_athletes())::uuid[]));

-- Functions, since the policies of programs, their days and templates would otherwise form a cycle.
CREATE FUNCTION wrote_program(program uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM programs WHERE id = program AND user_id = caller());
END $$;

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

GRANT SELECT, INSERT, UPDATE (
    scope, user_id, tenant_id, name, description, category, difficulty, estimated_duration_s,
    exercises, exercise_ids, is_active
) ON templates TO spotter_app;
CREATE POLICY reader ON templates FOR SELECT TO spotter_app
USING (in_library(templates) OR is_in_a_program(id));
CREATE POLICY author ON templates FOR INSERT TO spotter_app
WITH CHECK (created_by = caller() AND may_edit_template(templates));
CREATE POLICY editor ON templates FOR UPDATE TO spotter_app USING (may_edit_template(templates));

GRANT SELECT, INSERT, UPDATE (name, description, duration_weeks), DELETE ON programs TO spotter_app;
CREATE POLICY own ON programs TO spotter_app USING (user_id = caller());
CREATE POLICY assigned ON programs FOR SELECT TO spotter_app
USING (EXISTS (SELECT FROM program_assignments a WHERE a.program_id = programs.id));

GRANT SELECT, INSERT, DELETE ON program_days, program_assignments TO spotter_app;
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
    assigned_by = caller() AND wrote_program(program_id)
    AND (user_id = caller() OR user_id = ANY (coached_athletes()))
);
CREATE POLICY ender ON program_assignments FOR DELETE TO spotter_app
USING (user_id = caller() OR user_id = ANY (coached_athletes()));

-- Whoever may see a template or a plan can read the personal exercises in it.
CREATE FUNCTION is_planned(exercise uuid) RETURNS boolean LANGUAGE plpgsql STABLE COST 1000 AS $$
BEGIN
    RETURN EXISTS (SELECT FROM plan_entries WHERE exercise_id = exercise)
        OR EXISTS (SELECT FROM templates WHERE exercise = ANY (exercise_ids));
END $$;

CREATE POLICY planned ON exercises FOR SELECT TO spotter_app
USING (CASE WHEN owner_id <> caller() THEN is_planned(id) END);
