# Hemorrhage, obstructed labor and sepsis, under the six scenarios.
model: complications
draws: 100
seeds: 10
cohort_size: 160000
