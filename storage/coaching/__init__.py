"""SQL for coaches and their athletes."""
