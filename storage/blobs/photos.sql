-- Changing a profile's photo.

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
