-- Workouts, their sets and cheers, and what was deleted.
-- Undo: DROP POLICY in_a_set ON exercises; DROP TABLE deleted_training, cheers, sets, workouts;
-- drop the functions below.

CREATE TABLE workouts (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    user_id uuid NOT NULL DEFAULT caller() REFERENCES users ON DELETE CASCADE,
    tenant_id uuid NOT NULL DEFAULT caller_tenant() REFERENCES tenants,
    name text,
    notes text,
    category text NOT NULL DEFAULT 'strength' CHECK (category IN ('strength', 'cardio', 'hybrid')),
    visibility text NOT NULL DEFAULT 'private'
        CHECK (visibility IN ('private', 'partners', 'tenant')),
    -- When it got its present visibility.
    shared_at timestamptz NOT NULL DEFAULT now(),
    started_at timestamptz NOT NULL,
    finished_at timestamptz CHECK (finished_at >= started_at),
    -- Where it happened, and the date of its start there. Later travel moves neither.
    tz text NOT NULL,
    local_date date NOT NULL,
    -- It was forgotten: finished_at is its last set's time, until the real finish arrives.
    auto_closed boolean NOT NULL DEFAULT false,
    -- Partners and coaches were told that it is live.
    went_live boolean NOT NULL DEFAULT false,
    -- By the server's clock, so that a phone's cannot close a workout early or keep it open.
    last_active_at timestamptz NOT NULL DEFAULT now(),
    split_id uuid REFERENCES splits ON DELETE SET NULL,
    template_id uuid REFERENCES templates ON DELETE SET NULL,
    -- The exercises of the split or template, as they were at the start.
    planned jsonb NOT NULL DEFAULT '[]',
    training_load integer,
    perceived_exertion numeric,
    rest_started_at timestamptz,
    rest_ends_at timestamptz,
    -- The app that it was imported from.
    source text,
    -- The highest number given to a set. Whoever inserts sets keeps it up.
    last_set_number integer NOT NULL DEFAULT 0,
    -- For the foreign key of sets. Checked by user_id, it might be planned on an index of the user
    -- alone, and go through the athlete's whole history for each set of an import.
    athlete_id uuid GENERATED ALWAYS AS (user_id) STORED,
    UNIQUE (id, athlete_id)
) WITH (fillfactor = 70);
CREATE INDEX ON workouts (user_id, started_at);
CREATE INDEX ON workouts (user_id, local_date);
CREATE INDEX workouts_open ON workouts (user_id) WHERE finished_at IS NULL;
CREATE INDEX ON workouts (split_id) WHERE split_id IS NOT NULL;
CREATE INDEX ON workouts (template_id) WHERE template_id IS NOT NULL;

CREATE TABLE sets (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    workout_id uuid NOT NULL,
    user_id uuid NOT NULL DEFAULT caller(),
    -- Deferred, because deleting a user removes their exercises and their sets in either order.
    exercise_id uuid NOT NULL REFERENCES exercises DEFERRABLE INITIALLY DEFERRED,
    -- Counts from 1 within the workout, and is not reused.
    number integer NOT NULL,
    kind text NOT NULL DEFAULT 'normal' CHECK (kind IN ('normal', 'warmup', 'drop', 'failure')),
    reps integer,
    -- On an assisted exercise, the assistance.
    weight_kg numeric,
    -- As typed, if it was typed in pounds. weight_kg then holds the same weight.
    weight_lb numeric,
    distance_m numeric,
    duration_s numeric,
    calories numeric,
    rpe numeric,
    notes text,
    superset_group integer,
    completed_at timestamptz NOT NULL,
    FOREIGN KEY (workout_id, user_id) REFERENCES workouts (id, athlete_id) ON DELETE CASCADE,
    UNIQUE (workout_id, number)
);
CREATE INDEX ON sets (exercise_id, user_id);

CREATE TABLE cheers (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    workout_id uuid NOT NULL REFERENCES workouts ON DELETE CASCADE,
    user_id uuid NOT NULL DEFAULT caller() REFERENCES users ON DELETE CASCADE,
    -- Copied, since fellow watchers may not read the cheerer's profile.
    name text NOT NULL,
    text text NOT NULL,
    sent_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX ON cheers (workout_id, sent_at);
CREATE INDEX ON cheers (user_id);

-- The ids of deleted workouts, sets, meals and aerobics records, so that a late retry cannot bring
-- them back.
CREATE TABLE deleted_training (
    user_id uuid NOT NULL DEFAULT caller() REFERENCES users ON DELETE CASCADE,
    id uuid NOT NULL,
    PRIMARY KEY (user_id, id)
);

CALL protect('workouts', 'sets', 'cheers', 'deleted_training');

-- Since when the caller may see this workout, or NULL if they may not. The policy and the
-- workout's room both ask here.
CREATE FUNCTION workout_access(w workouts) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
DECLARE
    since timestamptz;
BEGIN
    IF w.user_id = caller() THEN
        RETURN '-infinity';
    ELSIF w.visibility = 'tenant' AND w.tenant_id = caller_tenant() THEN
        since := w.shared_at;
    ELSIF w.visibility = 'partners' THEN
        since := partners_since(w.user_id);
        since := CASE WHEN since IS NOT NULL THEN greatest(since, w.shared_at) END;
    END IF;
    since := least(since, coach_since(w.user_id));
    IF since IS NULL OR w.user_id = ANY (kept_apart()) OR NOT is_fellow_member(w.user_id) THEN
        RETURN NULL;
    END IF;
    RETURN since;
END $$;

-- A function, so that the planner never answers it by going through everybody's workouts.
CREATE FUNCTION may_see_workout(workout uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM workouts WHERE id = workout);
END $$;

GRANT SELECT, DELETE, INSERT (
    id, user_id, tenant_id, name, notes, category, visibility, started_at, finished_at, tz,
    local_date, auto_closed, went_live, split_id, template_id, planned, training_load,
    perceived_exertion, source, last_set_number
), UPDATE (
    name, notes, category, visibility, shared_at, started_at, finished_at, tz, local_date,
    auto_closed, went_live, last_active_at, training_load, perceived_exertion, rest_started_at,
    rest_ends_at, last_set_number
) ON workouts TO spotter_app;
CREATE POLICY viewer ON workouts FOR SELECT TO spotter_app
USING (
    user_id = (SELECT caller()) OR user_id = ANY ((SELECT coached_athletes())::uuid[])
    OR workout_access(workouts) IS NOT NULL
);
CREATE POLICY starter ON workouts FOR INSERT TO spotter_app
WITH CHECK (user_id = (SELECT caller()) AND tenant_id = (SELECT caller_tenant()));
-- By athlete_id, which keeps a change of one workout off the indexes of the user, too.
CREATE POLICY athlete ON workouts FOR UPDATE TO spotter_app USING (athlete_id = caller())
WITH CHECK (user_id = caller());
CREATE POLICY deleter ON workouts FOR DELETE TO spotter_app USING (athlete_id = caller());

GRANT SELECT, INSERT, DELETE, UPDATE (
    exercise_id, kind, reps, weight_kg, weight_lb, distance_m, duration_s, calories, rpe, notes,
    superset_group, completed_at
) ON sets TO spotter_app;
CREATE POLICY viewer ON sets FOR SELECT TO spotter_app
USING (
    user_id = (SELECT caller()) OR user_id = ANY ((SELECT coached_athletes())::uuid[])
    OR may_see_workout(workout_id)
);
CREATE POLICY athlete ON sets FOR INSERT TO spotter_app WITH CHECK (user_id = caller());
CREATE POLICY editor ON sets FOR UPDATE TO spotter_app USING (user_id = caller());
CREATE POLICY deleter ON sets FOR DELETE TO spotter_app USING (user_id = caller());

GRANT SELECT, INSERT ON cheers TO spotter_app;
CREATE POLICY viewer ON cheers FOR SELECT TO spotter_app
USING (
    user_id = caller()
    OR may_see_workout(workout_id) AND user_id <> ALL ((SELECT kept_apart())::uuid[])
        AND is_fellow_member(user_id)
);
CREATE POLICY cheerer ON cheers FOR INSERT TO spotter_app
WITH CHECK (user_id = caller() AND may_see_workout(workout_id));

GRANT SELECT, INSERT ON deleted_training TO spotter_app;
CREATE POLICY own ON deleted_training TO spotter_app USING (user_id = caller());

-- Whoever may see a set can read its personal exercise.
-- A function, so that a policy on sets may ask about exercises without the two recursing.
CREATE FUNCTION sees_a_set_of(exercise uuid) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM sets WHERE exercise_id = exercise);
END $$;

CREATE POLICY in_a_set ON exercises FOR SELECT TO spotter_app
USING (CASE WHEN owner_id <> caller() THEN sees_a_set_of(id) END);

CREATE FUNCTION set_json(s sets) RETURNS json LANGUAGE sql STABLE
RETURN json_build_object(
    'id', s.id, 'workoutId', s.workout_id, 'exerciseId', s.exercise_id, 'number', s.number,
    'kind', s.kind, 'reps', s.reps, 'weightKg', s.weight_kg, 'weightLb', s.weight_lb,
    'distanceM', s.distance_m, 'durationS', s.duration_s, 'calories', s.calories, 'rpe', s.rpe,
    'notes', s.notes, 'supersetGroup', s.superset_group, 'completedAt', iso(s.completed_at)
);

-- Blanks the copies of what the caller has deleted, in these rooms' logs and in their remembered
-- results. Entrusted, because operations cannot change either.
CREATE FUNCTION erase_copies(subjects uuid[], rooms text[]) RETURNS void LANGUAGE sql
BEGIN ATOMIC
    UPDATE room_events SET data = NULL
    WHERE room = ANY (rooms) AND subject = ANY (subjects) AND caller() = ANY (quotes);
    UPDATE remembered_results SET result = NULL, fingerprint = NULL
    WHERE user_id = caller() AND subject = ANY (subjects);
END;
CALL entrust('erase_copies(uuid[], text[])');

-- Entrusted, to tell a workout that has yet to arrive from one that the caller may not see. Starting
-- a workout with that id would say as much.
CREATE FUNCTION workout_exists(workout uuid) RETURNS boolean LANGUAGE sql STABLE
RETURN EXISTS (SELECT FROM workouts WHERE id = workout);
CALL entrust('workout_exists(uuid)');
