"""The results store on disk: its format, its state, and reading it back."""
