"""A plan's defaults. The command line reads them for its help, so this imports nothing."""

# The most that a lever may rise in a year. It is assumed.
PACE = 0.1
FLOOR = 0.0
OBJECTIVE = "dalys"
