"""The stack that `spotter dev` runs."""
