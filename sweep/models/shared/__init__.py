"""The epidemiology that several models have in common."""
