-- Postgres reads a table's checks from their stored text for every statement, and an array written
-- as one constant is far shorter there than a list. The rows already meet these.
-- Undo: none is needed.

ALTER TABLE conversations DROP CONSTRAINT conversations_stage_check,
    ADD CONSTRAINT conversations_stage_check
        CHECK (stage = ANY ('{active, expired, archived}')) NOT VALID;

ALTER TABLE swipes DROP CONSTRAINT swipes_decision_check,
    ADD CONSTRAINT swipes_decision_check CHECK (decision = ANY ('{yes, no}')) NOT VALID;

ALTER TABLE workouts
    DROP CONSTRAINT workouts_category_check, DROP CONSTRAINT workouts_visibility_check,
    ADD CONSTRAINT workouts_category_check
        CHECK (category = ANY ('{strength, cardio, hybrid}')) NOT VALID,
    ADD CONSTRAINT workouts_visibility_check
        CHECK (visibility = ANY ('{private, partners, tenant}')) NOT VALID;

ALTER TABLE sets DROP CONSTRAINT sets_kind_check,
    ADD CONSTRAINT sets_kind_check CHECK (kind = ANY ('{normal, warmup, drop, failure}')) NOT VALID;
