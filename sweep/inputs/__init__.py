"""Files to one checked dataset by location, draw and age group."""
