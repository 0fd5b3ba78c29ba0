"""SQL for terms and refused words."""
