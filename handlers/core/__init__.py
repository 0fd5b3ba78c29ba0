"""What every feature builds on: declarations, calls and transactions."""
