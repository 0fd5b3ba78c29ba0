"""SQL for gyms and check-ins."""
