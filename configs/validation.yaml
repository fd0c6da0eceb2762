# The size of IHME's validation runs, for `sweep check`.
draws: 20
seeds: 20
cohort_size: 20000
