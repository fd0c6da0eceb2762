"""The open cohort kernel: all women of reproductive age, through calendar years."""
