"""The shared tablet: its enrolment, its lock, and the app that works with no server."""
