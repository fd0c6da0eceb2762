# Many seeds of few draws, for `sweep precision`.
draws: 5
seeds: 100
cohort_size: 20000
