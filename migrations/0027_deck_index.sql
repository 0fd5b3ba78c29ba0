-- The deck looks into up to hundreds of pools, and a B-tree opens each far sooner than a GiST. It
-- holds all that the search reads, which spares the table as long as vacuum keeps up.
-- Undo: DROP INDEX deck_entries_by_place.

DROP INDEX CONCURRENTLY IF EXISTS deck_entries_by_place;
CREATE INDEX CONCURRENTLY deck_entries_by_place ON deck_entries (pool, lat, lon)
INCLUDE (user_id, max_distance_km, active_on);

ALTER TABLE deck_entries
SET (autovacuum_vacuum_scale_factor = 0.005, autovacuum_vacuum_insert_scale_factor = 0.005);
