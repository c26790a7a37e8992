"""The `bitacora` command: each subcommand parses, calls one use case, and shows."""
