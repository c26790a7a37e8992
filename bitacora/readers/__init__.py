"""Bytes from outside to typed rows. Imports nothing else of ours."""
