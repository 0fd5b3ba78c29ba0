-- Challenges, and the totals of those who have joined them.
-- Undo: DROP TABLE challenge_entries, challenges CASCADE;
-- ALTER TABLE training_versions DROP has_totals CASCADE.

CREATE TABLE challenges (
    id uuid PRIMARY KEY,
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    -- NULL if it is for the whole tenant.
    group_id uuid REFERENCES groups ON DELETE CASCADE,
    created_by uuid REFERENCES users ON DELETE SET NULL,
    name text NOT NULL,
    -- Whose words the name is.
    named_by uuid REFERENCES users ON DELETE SET NULL,
    metric text NOT NULL CHECK (metric IN ('volume', 'workouts', 'sets', 'distance', 'duration')),
    first_day date NOT NULL,
    last_day date NOT NULL CHECK (last_day >= first_day),
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    freezes_at timestamptz NOT NULL,
    frozen boolean NOT NULL DEFAULT false,
    member_count integer NOT NULL DEFAULT 0,
    -- A new one makes the nodes that watch it read its members, totals and blocks again.
    version uuid NOT NULL DEFAULT gen_random_uuid()
) WITH (fillfactor = 70);
CREATE INDEX ON challenges (tenant_id, created_at, id);
CREATE INDEX ON challenges (group_id) WHERE group_id IS NOT NULL;
CREATE INDEX ON challenges (created_by);
CREATE INDEX ON challenges (named_by);
CREATE INDEX ON challenges (freezes_at) WHERE NOT frozen;

CREATE TABLE challenge_entries (
    challenge_id uuid REFERENCES challenges ON DELETE CASCADE,
    user_id uuid REFERENCES users ON DELETE CASCADE,
    joined_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    -- Of their finished workouts. NULL if their history has changed since it was counted.
    total numeric,
    -- When it was counted, they had an open workout that counts.
    is_training boolean NOT NULL DEFAULT false,
    -- As the challenge. Here too, so that a write which waited for the row sees it.
    frozen boolean NOT NULL DEFAULT false,
    PRIMARY KEY (challenge_id, user_id)
);
CREATE INDEX ON challenge_entries (user_id);
CREATE INDEX challenge_entries_moving ON challenge_entries (challenge_id)
WHERE total IS NULL OR is_training;

CALL protect('challenges', 'challenge_entries');
-- Not the version, which also changes when a member starts a private workout.
GRANT SELECT (
    id, tenant_id, group_id, created_by, name, named_by, metric, first_day, last_day, created_at,
    freezes_at, frozen
) ON challenges TO spotter_app;
GRANT SELECT ON challenge_entries TO spotter_app;

-- Stored totals rest on this version. Without any, a change of history looks nothing up.
ALTER TABLE training_versions ADD has_totals boolean NOT NULL DEFAULT false;
