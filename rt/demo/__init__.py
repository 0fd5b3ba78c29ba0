"""A small client, and the story that `spotter demo` plays with it."""
