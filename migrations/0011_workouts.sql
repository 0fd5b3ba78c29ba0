-- Workouts and their sets.
-- Undo: DROP TABLE sets, workouts; drop the functions below.

CREATE TABLE workouts (
    id uuid PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    tenant_id uuid NOT NULL REFERENCES tenants,
    name text,
    visibility text NOT NULL CHECK (visibility IN ('private', 'partners', 'tenant')),
    -- When it got its present visibility.
    shared_at timestamptz NOT NULL DEFAULT now(),
    started_at timestamptz NOT NULL,
    finished_at timestamptz,
    last_set_number integer NOT NULL DEFAULT 0
) WITH (fillfactor = 70);
CREATE INDEX ON workouts (user_id, started_at);

CREATE TABLE sets (
    id uuid PRIMARY KEY,
    workout_id uuid NOT NULL REFERENCES workouts ON DELETE CASCADE,
    exercise_id uuid NOT NULL REFERENCES exercises,
    number integer NOT NULL,
    kind text NOT NULL CHECK (kind IN ('normal', 'warmup', 'drop', 'failure')),
    reps integer,
    weight_kg numeric,
    distance_m numeric,
    duration_s numeric,
    rpe numeric,
    completed_at timestamptz NOT NULL,
    UNIQUE (workout_id, number)
);

CALL protect('workouts', 'sets');

-- Since when the caller may see this workout, or NULL if they may not. The policy and the
-- workout's room both ask here.
CREATE FUNCTION workout_access(w workouts) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
DECLARE
    since timestamptz;
BEGIN
    IF w.user_id = caller() THEN
        RETURN '-infinity';
    ELSIF w.visibility = 'tenant' AND w.tenant_id = caller_tenant() THEN
        RETURN w.shared_at;
    ELSIF w.visibility = 'partners' THEN
        since := partners_since(w.user_id);
        RETURN CASE WHEN since IS NOT NULL THEN greatest(since, w.shared_at) END;
    END IF;
    RETURN NULL;
END $$;

GRANT SELECT, INSERT, UPDATE (name, visibility, shared_at, finished_at, last_set_number)
ON workouts TO spotter_app;
CREATE POLICY viewer ON workouts FOR SELECT TO spotter_app
USING (user_id = caller() OR workout_access(workouts) IS NOT NULL);
CREATE POLICY starter ON workouts FOR INSERT TO spotter_app
WITH CHECK (user_id = caller() AND tenant_id = caller_tenant());
CREATE POLICY athlete ON workouts FOR UPDATE TO spotter_app USING (user_id = caller());

GRANT SELECT, INSERT ON sets TO spotter_app;
CREATE POLICY viewer ON sets FOR SELECT TO spotter_app
USING (EXISTS (SELECT FROM workouts w WHERE w.id = workout_id));
CREATE POLICY athlete ON sets FOR INSERT TO spotter_app
WITH CHECK (EXISTS (SELECT FROM workouts w WHERE w.id = workout_id AND w.user_id = caller()));

CREATE FUNCTION set_json(s sets) RETURNS json LANGUAGE sql STABLE
RETURN json_build_object(
    'id', s.id, 'workoutId', s.workout_id, 'exerciseId', s.exercise_id, 'number', s.number,
    'kind', s.kind, 'reps', s.reps, 'weightKg', s.weight_kg, 'distanceM', s.distance_m,
    'durationS', s.duration_s, 'rpe', s.rpe, 'completedAt', iso(s.completed_at)
);
