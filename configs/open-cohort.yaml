# As many women as IHME's configuration, which has 120 seeds of 10,000.
model: open-cohort
draws: 50
seeds: 10
cohort_size: 120000
