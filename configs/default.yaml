# IHME's whole production experiment: 100 draws x 10 seeds x 160,000 women, under six scenarios.
# It sets nothing, so that each model keeps its own default sizes.
model: nutrition
