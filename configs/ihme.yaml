# IHME's default specification, with every switch as in their code.
preset: ihme
draws: 10
seeds: 5
cohort_size: 20000
