"""What users can do, by feature."""
