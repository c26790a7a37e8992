"""The API under /api/v1. An application of its own: no cookie counts here, and no page answers."""
