-- Meals and aerobics records.
-- Undo: DROP TABLE meals, aerobics.

CREATE TABLE aerobics (
    id uuid PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    type text NOT NULL,
    duration_s integer NOT NULL,
    distance_m numeric,
    calories numeric,
    notes text,
    performed_at timestamptz NOT NULL,
    -- Where and on which day it happened. Later travel changes neither.
    tz text NOT NULL,
    local_date date NOT NULL
);
CREATE INDEX ON aerobics (user_id, performed_at, id);
CREATE INDEX ON aerobics (user_id, local_date);

CREATE TABLE meals (
    id uuid PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    tenant_id uuid NOT NULL REFERENCES tenants,
    name text,
    kind text CHECK (kind IN ('breakfast', 'lunch', 'dinner', 'snack')),
    notes text,
    visibility text NOT NULL CHECK (visibility IN ('private', 'partners', 'tenant')),
    -- [{name, quantity?, unit?, calories?, proteinG?, carbsG?, fatG?}]
    items jsonb NOT NULL,
    -- Sums over the items.
    calories numeric NOT NULL,
    protein_g numeric NOT NULL,
    carbs_g numeric NOT NULL,
    fat_g numeric NOT NULL,
    eaten_at timestamptz NOT NULL,
    tz text NOT NULL,
    local_date date NOT NULL
);
CREATE INDEX ON meals (user_id, eaten_at, id);
CREATE INDEX ON meals (user_id, local_date);

CALL protect('aerobics', 'meals');

GRANT SELECT, INSERT, UPDATE, DELETE ON aerobics, meals TO spotter_app;
CREATE POLICY own ON aerobics TO spotter_app USING (user_id = caller());
CREATE POLICY own ON meals TO spotter_app USING (user_id = caller())
WITH CHECK (user_id = caller() AND tenant_id = caller_tenant());

CREATE POLICY shared ON meals FOR SELECT TO spotter_app USING (
    CASE visibility
        WHEN 'partners' THEN partners_since(user_id) IS NOT NULL
        WHEN 'tenant' THEN tenant_id = (SELECT caller_tenant())
        ELSE false
    END AND user_id <> ALL ((SELECT kept_apart())::uuid[]) AND is_fellow_member(user_id)
);
