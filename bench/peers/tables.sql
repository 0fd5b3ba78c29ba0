-- The peers' own tables: a counter and a log for each room, and unique clientIds.
CREATE SCHEMA peer;
CREATE TABLE peer.rooms (name text COLLATE "C" PRIMARY KEY, seq bigint NOT NULL) WITH (fillfactor = 50);
CREATE TABLE peer.log (
    room text COLLATE "C",
    seq bigint,
    user_id uuid NOT NULL,
    client_id text COLLATE "C",
    name text NOT NULL,
    data text NOT NULL,
    at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (room, seq),
    UNIQUE (user_id, client_id)
);
CREATE TABLE peer.swipes (
    user_id uuid,
    target_id uuid,
    decision text NOT NULL,
    client_id text COLLATE "C" NOT NULL,
    PRIMARY KEY (user_id, target_id),
    UNIQUE (user_id, client_id)
);
