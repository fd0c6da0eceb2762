"""The antenatal supplements. A woman takes at most one, and each contains IFA."""

from sweep.interventions.declaration import Effect, Intervention

IFA = Intervention(
    "ifa",
    "IFA",
    "iron and folic acid",
    effects=(
        Effect("hemoglobin", "ifa_hemoglobin_shift", "Hemoglobin gained with a supplement", "g/L"),
        Effect("birth_weight", "ifa_birth_weight_shift", "Birth weight gained with IFA", "g"),
        Effect("gestation", "ifa_gestational_age_shift", "Gestation gained with IFA", "weeks"),
        Effect("newborn_death", "ifa_newborn_death_rr", "Risk of newborn death with IFA"),
    ),
    baseline="baseline_ifa_coverage",
)
_MMS_ON_SIZE = (
    Effect("birth_weight", "mms_birth_weight_shift", "Birth weight gained with MMS over IFA", "g"),
    Effect(
        "very_preterm_gestation",
        "mms_gestational_age_shift_1",
        "Gestation gained with MMS over IFA, if very preterm",
        "weeks",
    ),
    Effect(
        "later_gestation",
        "mms_gestational_age_shift_sum",
        "Gestation gained with MMS over IFA, otherwise",
        "weeks",
    ),
)
_STILLBIRTH = "supplement_stillbirth_rr"
MMS = Intervention(
    "mms",
    "MMS",
    "multiple micronutrients",
    effects=(
        *IFA.effects,
        *_MMS_ON_SIZE,
        Effect(
            "stillbirth", "mms_stillbirth_rr", "Risk of stillbirth with MMS", quantile=_STILLBIRTH
        ),
        Effect(
            "newborn_death",
            "mms_newborn_death_rr",
            "Risk of newborn death with MMS over IFA",
            by=("sex",),
        ),
    ),
)
BEP = Intervention(
    "bep",
    "BEP",
    "balanced energy and protein",
    effects=(
        *IFA.effects,
        *_MMS_ON_SIZE,
        Effect(
            "stillbirth", "bep_stillbirth_rr", "Risk of stillbirth with BEP", quantile=_STILLBIRTH
        ),
        Effect("newborn_death", "bep_newborn_death_rr", "Risk of newborn death with BEP over IFA"),
        Effect(
            "birth_weight",
            "bep_birth_weight_shift",
            "Birth weight gained with BEP over MMS",
            "g",
            by=("bmi",),
            quantile="bep_birth_weight_shift",
        ),
    ),
    on_top_of=(MMS,),
    for_everyone=False,
)

# Stores label supplements in this order, so a new one goes last.
SUPPLEMENTS: tuple[Intervention, ...] = (IFA, MMS, BEP)
# The kernels follow a mother with and without a supplement, and no more.
assert all(
    [effect for effect in each.effects if effect.target == "hemoglobin"] == [IFA.effects[0]]
    for each in SUPPLEMENTS
), "a supplement must do for hemoglobin just what IFA does"
