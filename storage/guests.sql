-- Who may be in a room, and finding those who no longer may.

CREATE POLICY own ON room_guests TO spotter_app USING (user_id = caller());

-- Since when the caller may be in this room, or NULL if they may not.
CREATE FUNCTION room_access(room text) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
DECLARE
    subject uuid := split_part(room, ':', 2);
BEGIN
    RETURN CASE split_part(room, ':', 1) @room_access(subject) END;
END $$;

-- Notes the caller as a guest, if they may be one. The caller holds the room and their own.
CREATE FUNCTION enter_room(room text) RETURNS timestamptz LANGUAGE plpgsql AS $$
DECLARE
    since timestamptz := room_access(room);
BEGIN
    IF since IS NOT NULL THEN
        INSERT INTO room_guests VALUES (enter_room.room, caller()) ON CONFLICT DO NOTHING;
    END IF;
    RETURN since;
END $$;
CALL entrust('enter_room(text)');

-- Removes and returns the guests, among these users or in these rooms, whose access has ended.
-- Entrusted, because it has to look at each room as its guest would.
CREATE FUNCTION expel_guests(users uuid[], rooms text[]) RETURNS SETOF room_guests
LANGUAGE plpgsql AS $$
DECLARE
    actual_caller text := coalesce(caller()::text, '');
    guest room_guests;
BEGIN
    FOR guest IN SELECT * FROM room_guests WHERE user_id = ANY (users) OR room = ANY (rooms) LOOP
        PERFORM set_config('spotter.caller', guest.user_id::text, true);
        IF room_access(guest.room) IS NULL THEN
            DELETE FROM room_guests WHERE (user_id, room) = (guest.user_id, guest.room);
            RETURN NEXT guest;
        END IF;
    END LOOP;
    PERFORM set_config('spotter.caller', actual_caller, true);
END $$;
CALL entrust('expel_guests(uuid[], text[])');
