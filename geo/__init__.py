"""The location grid, nearby search, geofences and place names."""
