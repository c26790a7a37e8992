"""The pages: each view parses, calls one use case, and shows."""
