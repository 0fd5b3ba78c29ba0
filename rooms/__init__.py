"""Who hears what: ordered delivery on one node, and the bus between nodes."""
