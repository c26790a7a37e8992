"""Pure rules of each norm: no I/O and no clock. Every rule names its section."""
