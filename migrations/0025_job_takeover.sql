-- pgqueuer takes over a dead worker's jobs without a trace. This leaves one, so that it can count.
-- Undo: DROP FUNCTION note_takeover CASCADE.

CREATE FUNCTION note_takeover() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.headers := coalesce(nullif(NEW.headers, 'null'), '{}') || jsonb_build_object(
        'taken_over', OLD.status = 'picked' AND NEW.status = 'picked'
    );
    RETURN NEW;
END $$;

CREATE TRIGGER note_takeover BEFORE UPDATE OF status ON pgqueuer FOR EACH ROW
WHEN (NEW.status = 'picked') EXECUTE FUNCTION note_takeover();
