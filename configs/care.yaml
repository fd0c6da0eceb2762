# Antenatal care, place of birth and treatments, under 17 scenarios. Most avert too few deaths to
# be seen through simulation noise, so the default is the exact expectation.
model: care
method: expected
draws: 100
