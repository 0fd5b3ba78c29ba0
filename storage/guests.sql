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
CREATE FUNCTION visit_room(wanted text, visit uuid) RETURNS timestamptz LANGUAGE plpgsql AS $$
DECLARE
    since timestamptz := room_access(wanted);
BEGIN
    IF since IS NOT NULL THEN
        INSERT INTO room_guests AS g (room, user_id, visits) VALUES (wanted, caller(), ARRAY[visit])
        ON CONFLICT (user_id, room) DO UPDATE
        SET visits = array_remove(g.visits, visit) || visit, seen_at = now();
    END IF;
    RETURN since;
END $$;
CALL entrust('visit_room(text, uuid)');

-- What nodes of format 1 call. Their visit must count even where another socket came first.
CREATE FUNCTION enter_room(room text) RETURNS timestamptz LANGUAGE sql
RETURN visit_room(room, '00000000-0000-0000-0000-000000000000');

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
