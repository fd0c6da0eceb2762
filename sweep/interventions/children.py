"""The services for children from six months of age."""

from functools import partial

from sweep.interventions.declaration import Effect, Intervention

_service = partial(Intervention, price_units="USD per course", is_delivered=False)
_on_growth = partial(Effect, quantile="sqlns_growth_rr")

# A treatment changes how a wasted child recovers, and so has no ratio of its own.
SAM = _service("sam_treatment", "SAM treatment", "treatment of severe wasting", ())
MAM = _service("mam_treatment", "MAM treatment", "treatment of moderate wasting", ())
SQLNS = _service(
    "sqlns",
    "SQ-LNS",
    "small-quantity lipid-based supplements, from 6 to 18 months",
    (
        _on_growth("wasting_onset", "sqlns_wasting_rr", "Wasting with SQ-LNS"),
        _on_growth("severe_wasting_onset", "sqlns_severe_wasting_rr", "Severe wasting with SQ-LNS"),
        _on_growth("stunting", "sqlns_stunting_rr", "Stunting with SQ-LNS"),
        Effect("child_death", "sqlns_death_rr", "Risk of death with SQ-LNS"),
    ),
    price_units="USD per child-year",
)
CHILD_SERVICES = (SAM, MAM, SQLNS)
