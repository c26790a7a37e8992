"""A tamper-evident logbook for Mexican petrol stations."""
