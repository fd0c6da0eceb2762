"""Countries, groups and users' own places, by their names and ids."""
