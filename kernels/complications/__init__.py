"""The complications kernel: hemorrhage, obstructed labor and sepsis."""
