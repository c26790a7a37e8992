"""How many times more examples the seeded tests try than they do in CI."""

import os

EFFORT = int(os.environ.get("BITACORA_TEST_EFFORT", "1"))
