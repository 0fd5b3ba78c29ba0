-- A picture is its uploader's until it is sent. Then it is seen with its message, and goes with it.

CREATE POLICY reader ON attachments FOR SELECT TO spotter_app USING (
    CASE WHEN number IS NULL THEN user_id = caller() ELSE coalesce((
        SELECT true FROM messages m
        WHERE (m.conversation_id, m.number) = (attachments.conversation_id, attachments.number)
    ), moderates(conversation_id, number)) END
);
CREATE POLICY sender ON attachments FOR UPDATE TO spotter_app
USING (user_id = caller() AND number IS NULL) WITH CHECK (user_id = caller());

CREATE POLICY moderator ON reported_attachments TO spotter_app
USING ((SELECT true FROM reports r WHERE r.id = report_id));

-- The files go when neither a message nor a report has them. Entrusted, because a message may be
-- deleted by somebody whose files these are not.
CREATE FUNCTION release_attachment() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM attachments WHERE id = OLD.id) THEN
        RETURN NULL;
    ELSIF EXISTS (SELECT FROM reported_attachments WHERE id = OLD.id) THEN
        UPDATE blobs SET purpose = 'evidence' WHERE key = ANY (OLD.keys);
    ELSE
        UPDATE blobs SET discard_at = now() WHERE key = ANY (OLD.keys);
        PERFORM enqueue_job('file:remove', '{}', '0', 'files:' || pg_current_xact_id(), '{}');
    END IF;
    RETURN NULL;
END $$;
CALL entrust('release_attachment()');

CREATE TRIGGER released AFTER DELETE ON attachments FOR EACH ROW
EXECUTE FUNCTION release_attachment();

CREATE TRIGGER released AFTER DELETE ON reported_attachments FOR EACH ROW
EXECUTE FUNCTION release_attachment();
