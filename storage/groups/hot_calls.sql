-- What chat's hot calls do where the conversation is a group's.

-- NULL if the caller is no member, or breaks a rule.
CREATE FUNCTION next_number_in_group(m messages) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    number integer;
BEGIN
    UPDATE groups SET last_number = last_number + 1
    WHERE id = m.conversation_id AND CASE
        WHEN EXISTS (SELECT FROM any_rules) THEN broken_rule('body', m.body) IS NULL ELSE true
    END
    RETURNING last_number INTO number;
    RETURN number;
END $$;

-- Something that the caller does, for all members who may hear of it.
CREATE FUNCTION to_group(wanted uuid, name text, data text, quotes uuid[], subject uuid)
RETURNS announcement LANGUAGE sql STABLE
RETURN ROW(
    'group:' || wanted::text, name, data, hidden_in_group(wanted, ARRAY[caller()], NULL), quotes,
    subject
)::announcement;

-- If all members heard every receipt, one message would cost the square of their number. So in a
-- large group only the reader's own devices hear. `opening` is the receipt's JSON up to its number.
CREATE FUNCTION store_group_receipt(wanted uuid, number bigint, opening text, options jsonb)
RETURNS answer LANGUAGE plpgsql AS $$
DECLARE
    me uuid := caller();
    last integer;
    earlier integer;
    is_small boolean;
    receipt text;
    news announcement[];
BEGIN
    SELECT g.last_number, m.read_number, g.member_count <= (options -> 'receiptsUpTo')::integer
    INTO last, earlier, is_small
    FROM group_members m JOIN groups g ON g.id = m.group_id
    WHERE (m.user_id, m.group_id) = (me, wanted) AND m.left_at IS NULL;
    IF NOT FOUND THEN
        RETURN no_such_conversation();
    ELSIF number > last THEN
        RETURN refused(past_last_message('number'));
    END IF;
    receipt := opening || greatest(number, earlier)::text || '}';
    IF number > earlier THEN
        UPDATE group_members
        SET read_number = number, told_number = CASE WHEN is_small THEN number ELSE told_number END
        WHERE (user_id, group_id) = (me, wanted);
        news := ARRAY[
            ROW('user:' || me::text, 'group:read', receipt, NULL, ARRAY[me], NULL)::announcement
        ];
        IF is_small THEN
            news := news || to_group(wanted, 'chat:read', receipt, ARRAY[me], NULL);
        END IF;
    END IF;
    RETURN ROW(NULL, receipt, NULL, NULL, news)::answer;
END $$;
