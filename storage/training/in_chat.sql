-- A workout or a template in a message. The message only refers to it.

-- @may_share workout
CREATE FUNCTION may_share_workout(wanted uuid) RETURNS boolean LANGUAGE sql STABLE
RETURN EXISTS (SELECT FROM workouts WHERE id = wanted AND user_id = caller());

-- @may_share template
CREATE FUNCTION may_share_template(wanted uuid) RETURNS boolean LANGUAGE sql STABLE
RETURN EXISTS (SELECT FROM templates t WHERE id = wanted AND is_active AND in_library(t));

-- These two give what the message's readers see of it, without the exercises' names, or NULL if it
-- has gone. They need the owner's rights. A workout's notes stay its athlete's.
CREATE FUNCTION shared_workout(wanted uuid) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT jsonb_build_object(
            'name', name, 'category', category, 'startedAt', iso(started_at),
            'durationS', extract(epoch FROM finished_at - started_at), 'exercises', ARRAY(
                SELECT jsonb_build_object(
                    'exerciseId', exercise_id, 'supersetGroup', min(superset_group),
                    'sets', array_agg(coalesce(reps, 0) ORDER BY number),
                    'targets', jsonb_agg(jsonb_strip_nulls(jsonb_build_object(
                        'reps', nullif(reps, 0), 'weightKg', weight_kg, 'weightLb', weight_lb,
                        'durationS', duration_s, 'distanceM', distance_m
                    )) ORDER BY number)
                )
                FROM sets WHERE workout_id = wanted AND kind <> 'warmup'
                GROUP BY exercise_id ORDER BY min(number)
            )
        )
        FROM workouts WHERE id = wanted
    );
END $$;

CREATE FUNCTION shared_template(wanted uuid) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT jsonb_build_object(
            'name', name, 'description', description, 'category', category,
            'durationS', estimated_duration_s, 'exercises', exercises
        )
        FROM templates WHERE id = wanted AND is_active
    );
END $$;

-- @shared_words workout template
CREATE FUNCTION words_of_training(wanted uuid) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    shown jsonb := coalesce(shared_workout(wanted), shared_template(wanted));
BEGIN
    RETURN concat_ws(E'\n', shown ->> 'name', shown ->> 'description', (
        SELECT string_agg(concat_ws(': ', e.name, entry ->> 'notes'), E'\n')
        FROM jsonb_array_elements(shown -> 'exercises') entry
        JOIN exercises e ON e.id = (entry ->> 'exerciseId')::uuid
    ));
END $$;
