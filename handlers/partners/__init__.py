"""Finding a training partner."""
