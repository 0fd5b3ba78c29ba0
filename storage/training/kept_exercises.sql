-- A personal exercise stays in other people's sets and plans after they have parted from its owner.
-- They keep the words that it had then. Whatever shows those words reads them through as_seen().

CREATE FUNCTION exercise_words(e exercises) RETURNS jsonb LANGUAGE sql STABLE
RETURN jsonb_build_object(
    'name', e.name, 'aliases', e.aliases, 'description', e.description,
    'instructions', e.instructions, 'video_url', e.video_url, 'thumbnail_url', e.thumbnail_url
);

CREATE FUNCTION only_a_name(name text) RETURNS jsonb LANGUAGE sql STABLE
RETURN jsonb_build_object(
    'name', name, 'aliases', '{}'::text[], 'description', NULL, 'instructions', NULL,
    'video_url', NULL, 'thumbnail_url', NULL
);

CREATE FUNCTION blocked_since(a uuid, b uuid) RETURNS timestamptz LANGUAGE sql STABLE
RETURN (SELECT min(created_at) FROM blocks WHERE (user_id, blocked_id) IN ((a, b), (b, a)));

-- Whether the owner's changes are meant for this user or tenant.
CREATE FUNCTION follows_exercise(e exercises, holder uuid) RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
DECLARE
    tenant uuid := coalesce((SELECT tenant_id FROM users WHERE id = holder), holder);
BEGIN
    IF blocked_since(e.owner_id, holder) IS NOT NULL THEN
        RETURN false;
    ELSIF EXISTS (SELECT FROM templates WHERE scope = 'system' AND e.id = ANY (exercise_ids))
        AND (SELECT role FROM users WHERE id = e.owner_id) = 'system_admin'
    THEN
        RETURN true;
    END IF;
    RETURN tenant = (SELECT tenant_id FROM users WHERE id = e.owner_id) AND (
        holder = tenant OR EXISTS (
            SELECT FROM coaching
            WHERE (coach_id, athlete_id) IN ((e.owner_id, holder), (holder, e.owner_id))
        ) OR EXISTS (
            SELECT FROM matches WHERE ended_at IS NULL
                AND user_a = least(e.owner_id, holder) AND user_b = greatest(e.owner_id, holder)
        ) OR EXISTS (
            SELECT FROM templates
            WHERE tenant_id = tenant AND is_active AND e.id = ANY (exercise_ids)
        )
    );
END $$;

-- As a user or a tenant may read it. It needs the owner's rights.
CREATE FUNCTION exercise_for(e exercises, reader uuid) RETURNS exercises
LANGUAGE plpgsql STABLE AS $$
DECLARE
    kept jsonb;
BEGIN
    IF (e.owner_id <> reader) IS NOT TRUE OR follows_exercise(e, reader) THEN
        RETURN e;
    END IF;
    kept := coalesce(
        (SELECT words FROM kept_exercises WHERE exercise_id = e.id AND holder = reader),
        -- It may reach them through somebody else's sets.
        (
            SELECT only_a_name('Exercise') FROM exercise_wordings
            WHERE exercise_id = e.id AND written_at > blocked_since(e.owner_id, reader)
        ),
        (
            SELECT words FROM kept_exercises JOIN users u ON u.tenant_id = holder
            WHERE exercise_id = e.id AND u.id = reader AND NOT follows_exercise(e, holder)
        )
    );
    RETURN jsonb_populate_record(e, coalesce(kept, '{}'));
END $$;

-- Entrusted, because it looks at the blocks and ties of the exercise's owner.
CREATE FUNCTION exercise_for_caller(e exercises) RETURNS exercises LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN exercise_for(e, caller());
END $$;
CALL entrust('exercise_for_caller(exercises)');

CREATE FUNCTION as_seen(e exercises) RETURNS exercises LANGUAGE sql STABLE
RETURN CASE WHEN e.owner_id <> caller() THEN exercise_for_caller(e) ELSE e END;

CREATE FUNCTION keep_exercise_words() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'UPDATE' THEN
        DELETE FROM kept_exercises WHERE exercise_id = OLD.id AND follows_exercise(OLD, holder);
        WITH listing AS (
            SELECT user_id, tenant_id FROM templates WHERE OLD.id = ANY (exercise_ids)
        ), people AS (
            SELECT user_id FROM sets WHERE exercise_id = OLD.id
            UNION SELECT user_id FROM plan_entries WHERE exercise_id = OLD.id
            UNION SELECT user_id FROM listing
        ), holders (id) AS (
            TABLE people UNION SELECT tenant_id FROM listing
            UNION SELECT tenant_id FROM users WHERE id IN (TABLE people)
        )
        INSERT INTO kept_exercises
        SELECT OLD.id, id, exercise_words(exercise_for(OLD, id)) FROM holders
        WHERE id <> OLD.owner_id AND NOT follows_exercise(OLD, id)
        ON CONFLICT DO NOTHING;
    END IF;
    INSERT INTO exercise_wordings VALUES (NEW.id)
    ON CONFLICT (exercise_id) DO UPDATE SET written_at = excluded.written_at;
    RETURN NULL;
END $$;
CALL entrust('keep_exercise_words()');

CREATE TRIGGER worded AFTER INSERT ON exercises FOR EACH ROW
WHEN (NEW.owner_id IS NOT NULL) EXECUTE FUNCTION keep_exercise_words();

CREATE TRIGGER reworded AFTER UPDATE ON exercises FOR EACH ROW
WHEN (OLD.owner_id = NEW.owner_id AND exercise_words(OLD) <> exercise_words(NEW))
EXECUTE FUNCTION keep_exercise_words();
