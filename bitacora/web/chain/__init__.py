"""Pages about many stations at once."""
