-- Lets logged events and remembered results refer to content, where format 1 copied it.
-- Undo: there is none once a reference is stored. Restore a backup from before.

-- A reference quotes nobody: when its content goes, it leads nowhere.
ALTER TABLE room_events ALTER quotes DROP NOT NULL;
ALTER TABLE remembered_results ALTER quotes DROP NOT NULL;

DROP TYPE hot_write, outcome CASCADE;
