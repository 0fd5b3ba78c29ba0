-- Finds what has expired at a cost that follows what is due. A BRIN index stops doing that once
-- new rows fill the gaps that old ones have left.
-- Undo: drop the indexes below, and make the two BRIN indexes of 0002 again.

DROP INDEX CONCURRENTLY IF EXISTS room_events_by_age;
CREATE INDEX CONCURRENTLY room_events_by_age ON room_events (created_at);
DROP INDEX CONCURRENTLY IF EXISTS room_events_created_at_idx;

DROP INDEX CONCURRENTLY IF EXISTS remembered_results_by_age;
CREATE INDEX CONCURRENTLY remembered_results_by_age ON remembered_results (created_at);
DROP INDEX CONCURRENTLY IF EXISTS remembered_results_created_at_idx;

DROP INDEX CONCURRENTLY IF EXISTS links_by_expiry;
CREATE INDEX CONCURRENTLY links_by_expiry ON links (expires_at);

DROP INDEX CONCURRENTLY IF EXISTS invitations_by_expiry;
CREATE INDEX CONCURRENTLY invitations_by_expiry ON invitations (expires_at);

DROP INDEX CONCURRENTLY IF EXISTS push_tickets_by_age;
CREATE INDEX CONCURRENTLY push_tickets_by_age ON push_tickets (sent_at);
