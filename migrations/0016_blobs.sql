-- The list of files that are kept outside the database.
-- Undo: DROP FUNCTION set_photo; DROP TABLE blobs. The files stay where they are.

-- A row is written before its file and deleted after it, so no file is ever unaccounted for. That
-- is why it outlives its user.
CREATE TABLE blobs (
    key text PRIMARY KEY,
    user_id uuid REFERENCES users ON DELETE SET NULL,
    purpose text NOT NULL,
    store text NOT NULL CHECK (store IN ('disk', 's3', 'cloudinary')),
    -- Where the store itself serves it, if it does.
    url text,
    -- NULL while it is in use.
    discard_at timestamptz
);
CREATE INDEX ON blobs (user_id);
CREATE INDEX ON blobs (discard_at) WHERE discard_at IS NOT NULL;

CALL protect('blobs');

GRANT SELECT ON blobs TO spotter_app;
CREATE POLICY own ON blobs TO spotter_app USING (user_id = caller());

-- True if that leaves an uploaded picture to remove. Entrusted, so that the photo cannot change
-- without its files being given up.
CREATE FUNCTION set_photo(owner uuid, new_url text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    UPDATE profiles SET photo = new_url
    WHERE user_id = owner AND owner = coalesce(caller(), owner) AND photo IS DISTINCT FROM new_url;
    IF FOUND THEN
        UPDATE blobs SET discard_at = now()
        WHERE user_id = owner AND purpose IN ('picture', 'thumbnail') AND discard_at IS NULL;
    END IF;
    RETURN FOUND;
END $$;
CALL entrust('set_photo(uuid, text)');
