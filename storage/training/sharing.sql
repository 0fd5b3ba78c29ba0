-- What of their training someone may share in a message.

-- @may_share workout
CREATE FUNCTION may_share_workout(wanted uuid) RETURNS boolean LANGUAGE sql STABLE
RETURN EXISTS (SELECT FROM workouts WHERE id = wanted AND user_id = caller());

-- @may_share template
CREATE FUNCTION may_share_template(wanted uuid) RETURNS boolean LANGUAGE sql STABLE
RETURN EXISTS (SELECT FROM templates WHERE id = wanted AND (scope <> 'user' OR user_id = caller()));
