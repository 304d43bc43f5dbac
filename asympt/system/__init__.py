"""What asympt needs of the process: time limits, a lock, workers and safe writing."""
