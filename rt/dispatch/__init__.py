"""From a named call and its raw payload to an answer."""
