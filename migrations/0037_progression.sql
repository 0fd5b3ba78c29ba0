-- Targets, plates, what a workout was suggested and which day of a program it did. None is a column
-- of plan_entries or workouts, whose shape format 1 relies on.
-- Undo: DROP TABLE plan_targets, racks, suggestions, program_workouts, and delete the templates below.

CREATE TABLE plan_targets (
    entry_id uuid PRIMARY KEY REFERENCES plan_entries ON DELETE CASCADE,
    user_id uuid NOT NULL DEFAULT caller() REFERENCES users ON DELETE CASCADE,
    targets jsonb,
    progression jsonb
);
CREATE INDEX ON plan_targets (user_id);

CREATE TABLE racks (
    user_id uuid PRIMARY KEY DEFAULT caller() REFERENCES users ON DELETE CASCADE,
    unit text NOT NULL CHECK (unit IN ('kg', 'lb')),
    bar numeric NOT NULL,
    -- [{weight, pairs}]
    plates jsonb NOT NULL
);

-- They follow from private workouts, so those who watch this one do not see them.
CREATE TABLE suggestions (
    workout_id uuid PRIMARY KEY,
    user_id uuid NOT NULL DEFAULT caller(),
    -- [{suggested, reason}], in the order of workouts.planned.
    exercises jsonb NOT NULL,
    FOREIGN KEY (workout_id, user_id) REFERENCES workouts (id, athlete_id) ON DELETE CASCADE
);

CREATE TABLE program_workouts (
    workout_id uuid PRIMARY KEY,
    user_id uuid NOT NULL DEFAULT caller(),
    assignment_id uuid NOT NULL REFERENCES program_assignments ON DELETE CASCADE,
    week integer NOT NULL,
    day integer NOT NULL,
    -- The athlete named the day. Otherwise it followed from the workout's date.
    is_chosen boolean NOT NULL,
    FOREIGN KEY (workout_id, user_id) REFERENCES workouts (id, athlete_id) ON DELETE CASCADE
);
CREATE INDEX ON program_workouts (assignment_id);

CALL protect('plan_targets', 'racks', 'suggestions', 'program_workouts');

GRANT SELECT, INSERT, UPDATE (targets, progression) ON plan_targets TO spotter_app;
GRANT SELECT, INSERT, UPDATE (unit, bar, plates) ON racks TO spotter_app;
GRANT SELECT, INSERT ON suggestions TO spotter_app;
GRANT SELECT, INSERT, DELETE ON program_workouts TO spotter_app;

-- The system's templates. Their ids follow from their names, so they are the same on every server.
WITH lifts (template, position, exercise, sets, reps, reps_max, percent, seconds, rest_s, step_kg)
AS (VALUES
    ('Barbell Basics A', 1, 'Back Squat', 3, 5, NULL::int, NULL::int, NULL::int, 180, 2.5),
    ('Barbell Basics A', 2, 'Bench Press', 3, 5, NULL, NULL, NULL, 180, 2.5),
    ('Barbell Basics A', 3, 'Barbell Row', 3, 6, 8, NULL, NULL, 120, 2.5),
    ('Barbell Basics A', 4, 'Plank', 2, NULL, NULL, NULL, 45, 60, NULL),
    ('Barbell Basics B', 1, 'Back Squat', 3, 5, NULL, NULL, NULL, 180, 2.5),
    ('Barbell Basics B', 2, 'Overhead Press', 3, 5, 7, NULL, NULL, 150, 2.5),
    ('Barbell Basics B', 3, 'Deadlift', 2, 4, NULL, NULL, NULL, 180, 5),
    ('Barbell Basics B', 4, 'Lat Pulldown', 3, 8, 12, NULL, NULL, 90, 2.5),

    ('Upper Body', 1, 'Bench Press', 3, 6, 8, NULL, NULL, 150, 2.5),
    ('Upper Body', 2, 'Seated Cable Row', 3, 8, 12, NULL, NULL, 120, 2.5),
    ('Upper Body', 3, 'Dumbbell Shoulder Press', 3, 8, 12, NULL, NULL, 120, 2),
    ('Upper Body', 4, 'Lat Pulldown', 3, 8, 12, NULL, NULL, 90, 2.5),
    ('Upper Body', 5, 'Dumbbell Curl', 2, 10, 15, NULL, NULL, 60, 2),
    ('Upper Body', 6, 'Triceps Pushdown', 2, 10, 15, NULL, NULL, 60, 2.5),
    ('Lower Body', 1, 'Back Squat', 3, 6, 8, NULL, NULL, 180, 5),
    ('Lower Body', 2, 'Romanian Deadlift', 3, 8, 10, NULL, NULL, 150, 5),
    ('Lower Body', 3, 'Leg Press', 2, 10, 15, NULL, NULL, 120, 10),
    ('Lower Body', 4, 'Seated Leg Curl', 2, 10, 15, NULL, NULL, 90, 2.5),
    ('Lower Body', 5, 'Standing Calf Raise', 3, 10, 15, NULL, NULL, 60, 5),

    ('Dumbbells at Home', 1, 'Goblet Squat', 3, 8, 15, NULL, NULL, 90, 2),
    ('Dumbbells at Home', 2, 'Push-Up', 3, 5, 20, NULL, NULL, 90, 0),
    ('Dumbbells at Home', 3, 'Dumbbell Row', 3, 8, 15, NULL, NULL, 90, 2),
    ('Dumbbells at Home', 4, 'Dumbbell Romanian Deadlift', 3, 8, 15, NULL, NULL, 90, 2),
    ('Dumbbells at Home', 5, 'Side Plank', 2, NULL, NULL, NULL, 30, 45, NULL),

    ('Heavy Triples', 1, 'Back Squat', 3, 3, NULL, 85, NULL, 240, NULL),
    ('Heavy Triples', 2, 'Bench Press', 3, 3, NULL, 85, NULL, 240, NULL),
    ('Heavy Triples', 3, 'Deadlift', 2, 3, NULL, 82, NULL, 240, NULL),
    ('Heavy Triples', 4, 'Bench Press', 1, 10, NULL, 65, NULL, 120, NULL)
), about (name, difficulty, minutes, description) AS (VALUES
    ('Barbell Basics A', 1, 50, 'Squat, bench and row. Start with weights that feel easy.'),
    ('Barbell Basics B', 1, 55, 'Squat, press and deadlift. Start with weights that feel easy.'),
    ('Upper Body', 2, 60, 'Presses, pulls and arms. Add reps first, then weight.'),
    ('Lower Body', 2, 60, 'Squats, hinges and calves. Add reps first, then weight.'),
    ('Dumbbells at Home', 1, 35, 'The whole body, with a pair of adjustable dumbbells.'),
    ('Heavy Triples', 4, 75, 'The three big lifts, by percentages of your estimated maximum.')
)
INSERT INTO templates (
    id, scope, name, description, category, difficulty, estimated_duration_s, exercises,
    exercise_ids, created_at
)
SELECT catalogue_id('Template: ' || name), 'system', name, description, 'strength', difficulty,
    minutes * 60,
    jsonb_agg(jsonb_build_object(
        'exerciseId', catalogue_id(exercise), 'sets', array_fill(coalesce(reps, 0), ARRAY[sets]),
        'restS', rest_s, 'supersetGroup', NULL, 'notes', NULL,
        'targets', array_fill(jsonb_strip_nulls(jsonb_build_object(
            'reps', reps, 'repsMax', reps_max, 'percentOfMax', percent, 'durationS', seconds
        )), ARRAY[sets]),
        'progression', CASE WHEN step_kg IS NOT NULL THEN jsonb_build_object(
            'kind', CASE WHEN reps_max IS NULL THEN 'linear' ELSE 'double' END, 'stepKg', step_kg
        ) END
    ) ORDER BY position),
    array_agg(DISTINCT catalogue_id(exercise)),
    -- Lists come newest first, and what people wrote themselves stays ahead.
    '2000-01-01T00:00Z'
FROM about JOIN lifts ON template = name GROUP BY name, description, difficulty, minutes;
