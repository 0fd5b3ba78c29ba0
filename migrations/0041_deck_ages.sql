-- The deck's index also holds the ages, so that the search still spares the table.
-- Undo: DROP INDEX deck_entries_search, and make the index of 0027 again.

DROP INDEX CONCURRENTLY IF EXISTS deck_entries_search;
CREATE INDEX CONCURRENTLY deck_entries_search ON deck_entries (pool, lat, lon)
INCLUDE (user_id, max_distance_km, active_on, birth_date, min_age, max_age);
DROP INDEX CONCURRENTLY IF EXISTS deck_entries_by_place;
