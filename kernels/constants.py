"""Numbers that are part of the models rather than of their inputs. Hemoglobin is in g/L."""

DAYS_PER_YEAR = 365.25
# Kernels add up years in whole units, so that no sum depends on its order.
YLL_UNITS_PER_YEAR = 2**24

AGE_GROUP_COUNT = 9
FIRST_AGE = 10
AGE_GROUP_YEARS = 5

PARTIAL_TERM_WEEKS = (6.0, 24.0)
PRETERM_WEEKS = 37.0
LOW_BIRTH_WEIGHT_G = 2500.0
BIRTH_WEIGHT_FLOOR_G = 1.0
# MMS lengthens gestations that end before about this week by more than later ones.
VERY_PRETERM_WEEKS = 32.0

GAMMA_WEIGHT = 0.4
HEMOGLOBIN_FLOOR = 6.0
# The risk of maternal disorders is lowest at and above this level (GBD's TMREL).
HEMOGLOBIN_TMREL = 120.0
# At or below it, hemorrhage and stillbirth are more likely, at any age.
SEVERE_ANEMIA_RISK_THRESHOLD = 70.0
# Below it, a woman is "anemic" in the joint BMI and anemia category, at any age.
BMI_ANEMIA_THRESHOLD = 100.0
# Upper bounds of mild, moderate and severe anemia.
ANEMIA_THRESHOLDS_UNDER_15 = (115.0, 110.0, 80.0)
ANEMIA_THRESHOLDS_PREGNANT = (110.0, 100.0, 70.0)
ANEMIA_THRESHOLDS_NOT_PREGNANT = (120.0, 110.0, 80.0)
# By age group, from conception to the end of postpartum.
ANEMIA_THRESHOLDS = (ANEMIA_THRESHOLDS_UNDER_15,) + (ANEMIA_THRESHOLDS_PREGNANT,) * (
    AGE_GROUP_COUNT - 1
)

SUPPLEMENT_START_DAY = 56
# In the open cohort, from the end of pregnancy until she can conceive again.
OPEN_POSTPARTUM_DAYS = 42
LONGEST_GESTATION_WEEKS = 42

OUTCOME_COUNT = 3
LIVE_BIRTH, STILLBIRTH, PARTIAL_TERM = range(OUTCOME_COUNT)
