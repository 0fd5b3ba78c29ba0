-- Filling the job queue.

-- While a job with the same `once` key is waiting or running, another is not added. Of the
-- jobs that are due, those with the highest `priority` in their headers start first. With traces on,
-- the transaction names its span, so that a job from a trigger or a hot call is followed too.
CREATE FUNCTION enqueue_job(job text, payload bytea, delay interval, once text, headers jsonb)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO pgqueuer (priority, status, entrypoint, payload, execute_after, dedupe_key, headers)
    VALUES (
        coalesce((enqueue_job.headers ->> 'priority')::integer, 0), 'queued', job, payload,
        now() + delay, once,
        enqueue_job.headers || jsonb_strip_nulls(jsonb_build_object(
            'traceparent', nullif(current_setting('spotter.traceparent', true), '')
        ))
    )
    ON CONFLICT DO NOTHING;
END $$;
CALL entrust('enqueue_job(text, bytea, interval, text, jsonb)');

CREATE FUNCTION note_takeover() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.headers := coalesce(nullif(NEW.headers, 'null'), '{}') || jsonb_build_object(
        'taken_over', OLD.status = 'picked' AND NEW.status = 'picked'
    );
    RETURN NEW;
END $$;

CREATE TRIGGER note_takeover BEFORE UPDATE OF status ON pgqueuer FOR EACH ROW
WHEN (NEW.status = 'picked') EXECUTE FUNCTION note_takeover();
