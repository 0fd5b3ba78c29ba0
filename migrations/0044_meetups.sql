-- Meetups, who has a place at them, and the links to calendar feeds.
-- Undo: DROP TABLE calendar_links, meetup_places, meetup_directions, meetups CASCADE.

-- Each date of a series is a row, since each has its own people.
CREATE TABLE meetups (
    id uuid PRIMARY KEY,
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    host_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    series_id uuid,
    week integer NOT NULL,
    group_id uuid REFERENCES groups ON DELETE SET NULL,
    -- It may outlast its gym.
    gym_id uuid,
    title text NOT NULL,
    description text,
    activity text NOT NULL,
    level text,
    visibility text NOT NULL CHECK (visibility IN ('invited', 'partners', 'tenant')),
    capacity integer NOT NULL,
    -- Snapped to the grid.
    lat double precision,
    lon double precision,
    starts_at timestamptz NOT NULL,
    ends_at timestamptz NOT NULL,
    tz text NOT NULL,
    -- What the clocks of tz are to show at the start. NULL for the second of a time that occurs twice.
    wall_time timestamp,
    is_cancelled boolean NOT NULL DEFAULT false,
    revision integer NOT NULL DEFAULT 0,
    -- The revision that cancelled it. A moderator may make later ones.
    cancelled_in integer,
    revised_at timestamptz NOT NULL DEFAULT now(),
    going_count integer NOT NULL DEFAULT 1 CHECK (going_count <= capacity),
    waiting_count integer NOT NULL DEFAULT 0,
    chat_id uuid REFERENCES groups ON DELETE SET NULL
);
-- As the deck's: a band of latitude, within which the index itself sorts out longitude and time.
CREATE INDEX meetups_by_place ON meetups (tenant_id, lat, lon, starts_at) WHERE NOT is_cancelled;
CREATE INDEX ON meetups (host_id, ends_at);
CREATE INDEX ON meetups (starts_at);
CREATE INDEX ON meetups (series_id, week) WHERE series_id IS NOT NULL;
CREATE INDEX ON meetups (group_id, starts_at) WHERE group_id IS NOT NULL;
CREATE INDEX ON meetups (chat_id) WHERE chat_id IS NOT NULL;

-- Apart, because fewer people may read them.
CREATE TABLE meetup_directions (
    meetup_id uuid PRIMARY KEY REFERENCES meetups ON DELETE CASCADE,
    directions text
);

-- A row stays when its person goes, so that all who were told of a meetup can be found.
CREATE TABLE meetup_places (
    meetup_id uuid REFERENCES meetups ON DELETE CASCADE,
    user_id uuid REFERENCES users ON DELETE CASCADE,
    status text NOT NULL CHECK (status IN ('invited', 'going', 'waiting', 'left', 'removed')),
    -- Whoever was invited can leave and come back.
    is_invited boolean NOT NULL,
    -- The order of arrival. Times would not do: a new primary's clock may be behind.
    turn integer NOT NULL,
    -- By the clock and under the meetup's lock, so that it falls between the room's events.
    since timestamptz NOT NULL DEFAULT clock_timestamp(),
    -- The meetup's revision that they have heard of.
    told_revision integer NOT NULL DEFAULT 0,
    -- The start that they were last reminded of.
    reminded_of timestamptz,
    PRIMARY KEY (meetup_id, user_id)
);
CREATE INDEX ON meetup_places (user_id, status);

-- A link is signed with its user's salt, so a new salt revokes it. Most users have none.
CREATE TABLE calendar_links (
    user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    salt uuid NOT NULL DEFAULT gen_random_uuid()
);

CALL protect('meetups', 'meetup_directions', 'meetup_places', 'calendar_links');

GRANT SELECT, INSERT, UPDATE (
    gym_id, title, description, activity, level, visibility, capacity, lat, lon, starts_at, ends_at,
    tz, wall_time, revision, revised_at
) ON meetups TO spotter_app;
GRANT SELECT, INSERT, UPDATE (directions) ON meetup_directions TO spotter_app;
GRANT SELECT ON meetup_places TO spotter_app;
GRANT SELECT, INSERT, UPDATE (salt) ON calendar_links TO spotter_app;
