-- The exercise catalogue.
-- Undo: DROP TABLE exercises.

CREATE TABLE exercises (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    name text NOT NULL,
    muscles text[] NOT NULL,
    equipment text NOT NULL,
    measure text NOT NULL
        CHECK (measure IN ('weight_reps', 'bodyweight', 'assisted', 'time', 'distance'))
);

-- Ids follow from the names, so they are the same on every server.
INSERT INTO exercises (id, name, muscles, equipment, measure)
SELECT overlay(overlay(md5(name) PLACING '3' FROM 13) PLACING '8' FROM 17)::uuid,
    name, muscles::text[], equipment, measure
FROM (VALUES
    ('Back Squat', '{quads,glutes}', 'barbell', 'weight_reps'),
    ('Front Squat', '{quads,glutes}', 'barbell', 'weight_reps'),
    ('Leg Press', '{quads,glutes}', 'machine', 'weight_reps'),
    ('Walking Lunge', '{quads,glutes}', 'dumbbell', 'weight_reps'),
    ('Deadlift', '{hamstrings,glutes,lower_back}', 'barbell', 'weight_reps'),
    ('Romanian Deadlift', '{hamstrings,glutes}', 'barbell', 'weight_reps'),
    ('Hip Thrust', '{glutes}', 'barbell', 'weight_reps'),
    ('Bench Press', '{chest,triceps}', 'barbell', 'weight_reps'),
    ('Incline Dumbbell Press', '{chest,shoulders}', 'dumbbell', 'weight_reps'),
    ('Push-Up', '{chest,triceps}', 'none', 'bodyweight'),
    ('Overhead Press', '{shoulders,triceps}', 'barbell', 'weight_reps'),
    ('Lateral Raise', '{shoulders}', 'dumbbell', 'weight_reps'),
    ('Barbell Row', '{upper_back,lats}', 'barbell', 'weight_reps'),
    ('Lat Pulldown', '{lats,biceps}', 'cable', 'weight_reps'),
    ('Pull-Up', '{lats,biceps}', 'none', 'bodyweight'),
    ('Assisted Pull-Up', '{lats,biceps}', 'machine', 'assisted'),
    ('Dumbbell Curl', '{biceps}', 'dumbbell', 'weight_reps'),
    ('Triceps Pushdown', '{triceps}', 'cable', 'weight_reps'),
    ('Plank', '{abs}', 'none', 'time'),
    ('Running', '{cardio}', 'none', 'distance')
) AS catalogue (name, muscles, equipment, measure);

CALL protect('exercises');

GRANT SELECT ON exercises TO spotter_app;
CREATE POLICY catalogue ON exercises FOR SELECT TO spotter_app USING (caller() IS NOT NULL);
