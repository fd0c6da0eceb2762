"""The portfolio model's arithmetic, in plain NumPy."""
