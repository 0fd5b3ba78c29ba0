-- Only the deck of format 1 searched by this column and its GiST index.
-- Undo: add both again, as in 0004.

ALTER TABLE deck_entries DROP point;
