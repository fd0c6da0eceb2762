"""The headline figures that analysts know, each declared once. Recipes make parameters of them."""

from functools import partial

from sweep.inputs.parameters import Parameter, kinds

_share = partial(kinds.share, hint="Give a share, such as 0.38 for 38%")
_anemia = partial(_share, valid=(0.01, 0.95), distribution="logitnormal")
# A country that has more of one tends to have more of the other.
_small_births = partial(_share, valid=(0.015, 0.5), quantile="small_births")
_positive = partial(Parameter, distribution="lognormal")
_child_deaths = partial(
    _positive,
    where="UN IGME, or a DHS",
    units="per 1000 live births",
    valid=(0.3, 500),
    quantile="child_deaths",
    hint="Give deaths per 1,000 live births",
)

INDICATORS = {
    "live_births": _positive("Live births", "Birth registers, or a census", "per year", (1, 2e8)),
    "total_fertility_rate": _positive(
        "Total fertility rate", "A census or a DHS", "per woman", (0.3, 10)
    ),
    "maternal_mortality_ratio": _positive(
        "Maternal mortality ratio",
        "WHO, or a national survey",
        "per 100000 live births",
        (0.05, 10_000),
        hint="Give deaths per 100,000 live births",
    ),
    "stillbirth_rate": _positive(
        "Stillbirth rate",
        "UN IGME, or a DHS",
        "per 1000 total births",
        (0.3, 200),
        hint="Give stillbirths per 1,000 births",
    ),
    "neonatal_mortality_rate": _positive(
        "Deaths in the first 28 days",
        "UN IGME, or a DHS",
        "per 1000 live births",
        (0.2, 200),
        hint="Give deaths per 1,000 live births",
    ),
    "anemia_pregnant": _anemia("Anemia in pregnant women", "WHO, or a DHS: under 110 g/L"),
    "anemia_nonpregnant": _anemia("Anemia in other women", "WHO, or a DHS: under 120 g/L"),
    "low_bmi": _share("Underweight women", "WHO, or a DHS: body mass index under 18.5"),
    "low_birth_weight": _small_births("Low birth weight", "WHO, or a DHS: under 2,500 g"),
    "preterm": _small_births("Preterm births", "WHO: before 37 weeks"),
    "anc1": _share("Pregnancies with an antenatal visit", "A DHS"),
    "iron_any": _share("Pregnancies with any iron", "A DHS: took iron tablets or syrup"),
    "anc4": _share("Births after four or more antenatal visits", "A DHS"),
    "facility_delivery": _share("Births in a facility", "A DHS"),
    "caesarean": _share("Births by caesarean", "A DHS"),
    "infant_mortality_rate": _child_deaths("Deaths in the first year"),
    "under_five_mortality_rate": _child_deaths("Deaths in the first five years"),
    "wasting": _share("Wasted children", "A DHS: weight for height under −2 z", valid=(0, 0.6)),
    "severe_wasting": _share("Severely wasted children", "A DHS: under −3 z", valid=(0, 0.5)),
    "stunting": _share("Stunted children", "A DHS: height for age under −2 z"),
    "malaria_exposure": _share("People exposed to malaria", "The Malaria Atlas Project"),
    "seasonal_malaria": _share("Malaria that is highly seasonal", "The malaria programme"),
    "malaria_stillbirth_share": _share("Stillbirths that are due to malaria", "A study"),
    "syphilis_stillbirth_share": _share("Stillbirths that are due to syphilis", "A study"),
    "calcium_deficiency": _share("Women who eat too little calcium", "A survey of diet"),
    "vitamin_a_deficiency": _share("Children who lack vitamin A", "A survey of micronutrients"),
    "newborn_infection": _share("Newborns with signs of serious infection", "A study"),
    "smc_children": _share("Children where malaria is seasonal", "The malaria programme"),
    **{
        f"{illness}_episodes": _positive(
            f"Episodes of {illness} before age five", "A study, or GBD", "per child-year", (0, 20)
        )
        for illness in ("diarrhea", "pneumonia", "malaria")
    },
    "people_per_birth": _positive(
        "People for each birth in a year", "A census", "ratio", (5, 1000)
    ),
    "sex_ratio_at_birth": Parameter(
        "Sex ratio at birth",
        "UN World Population Prospects",
        "males per female",
        (0.8, 1.4),
        hint="Give boys per girl, such as 1.05",
    ),
    "gdp_per_head": _positive("GDP per head", "The World Bank", "USD", (50, 1e6)),
    "threshold_daly_gdp_share": _positive(
        "Threshold per DALY, over GDP per head", "The ministry of health", "ratio", (0.01, 10)
    ),
    "ifa_total": _positive(
        "Cost of a course of iron, with delivery",
        "Programme accounts",
        "USD per pregnancy",
        (0, 1e4),
    ),
}
