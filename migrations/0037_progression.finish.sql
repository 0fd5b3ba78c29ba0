-- What nodes of format 1 could not handle: an exercise twice in a split, and the system's programs,
-- which have no author.
-- Undo: delete both, and restore the two constraints.

CREATE INDEX ON plan_entries (user_id, split_id);
ALTER TABLE plan_entries DROP CONSTRAINT plan_entries_user_id_split_id_exercise_id_key;

ALTER TABLE programs ALTER user_id DROP NOT NULL;

-- The templates take turns on the weekdays.
WITH shipped (name, weeks, weekdays, templates, description) AS (VALUES
    (
        'Barbell Basics', 12, ARRAY[1, 3, 5], ARRAY['Barbell Basics A', 'Barbell Basics B'],
        'Three days a week for those new to the barbell. The weight rises whenever you make your reps.'
    ),
    (
        'Upper and Lower', 10, ARRAY[1, 2, 4, 5], ARRAY['Upper Body', 'Lower Body'],
        'Four days a week for building muscle, once the weight no longer rises every time.'
    ),
    (
        'Dumbbells at Home', 8, ARRAY[1, 3, 5], ARRAY['Dumbbells at Home'],
        'Three short workouts a week, without a gym.'
    )
), stored AS (
    INSERT INTO programs (id, name, description, duration_weeks, created_at)
    SELECT catalogue_id('Program: ' || name), name, description, weeks, '2000-01-01T00:00Z'
    FROM shipped
)
INSERT INTO program_days (program_id, position, week, day, template_id)
SELECT catalogue_id('Program: ' || name), n, n / cardinality(weekdays) + 1,
    weekdays[n % cardinality(weekdays) + 1],
    catalogue_id('Template: ' || templates[n % cardinality(templates) + 1])
FROM shipped, generate_series(0, weeks * cardinality(weekdays) - 1) n;
