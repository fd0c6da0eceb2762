"""Built-in and users' figures merged into one location's parameters, and drawn."""
