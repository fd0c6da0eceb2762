"""The services of the care model, from the first antenatal visit to the baby's 28th day."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

from sweep.interventions.declaration import Effect, Intervention

# Home; a facility with basic emergency care; a hospital, with comprehensive care.
PLACES = ("home", "bemonc", "cemonc")
_FACILITIES = PLACES[1:]
# `window` is a believed gestation of 26 to 33 weeks, and `alive_in_labor` is the baby.
Condition = Literal["attends", "window", "alive_in_labor", "live", "preterm"]


@dataclass(frozen=True)
class Service(Intervention):
    """A service of the care model. Its price is a fixed cost, plus visits and days in hospital."""

    # The key of `coverage` that sets who has it.
    lever: str = ""
    # False if no price was found.
    is_priced: bool = True
    price_units: str = "USD"
    # What the price is charged on, for people. Users' tables and stores give its unit as USD.
    charged_per: str = "woman who gets it"
    is_delivered: bool = False


@dataclass(frozen=True)
class Treatment(Service):
    """A service given by place of birth. Its effects are risk ratios, which multiply."""

    eligible: tuple[Condition, ...] = ()
    # Where a scenario's single value applies.
    usual_places: tuple[str, ...] = _FACILITIES
    # Treatments that name the same random stream reach the same women first.
    stream: str = ""
    # If coverage means access in case of need: the parameter with the share who use it.
    need: str | None = None
    # Whether it is handed out before anybody knows where she will give birth.
    in_advance: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "lever", self.name)
        object.__setattr__(self, "stream", self.stream or self.name)


ANC = Service(
    "anc",
    "antenatal care",
    "antenatal care",
    (),
    "anc1_coverage",
    lever="anc",
    charged_per="woman, for all her visits",
)
HEMOGLOBIN_TEST = Service(
    "hemoglobin_test",
    "hemoglobin test",
    "hemoglobin test",
    (),
    "hemoglobin_screening_coverage",
    lever="hemoglobin_screening",
)
FERRITIN_TEST = Service(
    "ferritin_test", "ferritin test", "ferritin test", (), lever="iv_iron", is_priced=False
)


def _by_class(target: str, parameter: str, meaning: str, units: Literal["g", "weeks"]) -> Effect:
    return Effect(target, parameter, meaning, units, ("hemoglobin_class",), quantile=parameter)


IV_IRON = Service(
    "iv_iron",
    "IV iron",
    "intravenous iron",
    (
        Effect("hemoglobin", "iv_iron_hemoglobin_shift", "Hemoglobin gained with IV iron", "g/L"),
        _by_class("birth_weight", "iv_iron_birth_weight_shift", "Weight gained with IV iron", "g"),
        _by_class(
            "gestation", "iv_iron_gestational_age_shift", "Gestation gained with IV iron", "weeks"
        ),
    ),
    lever="iv_iron",
)
ULTRASOUND = Service(
    "ultrasound", "ultrasound", "ultrasound", (), "ultrasound_coverage", lever="ultrasound"
)
AI_ULTRASOUND = Service(
    "ai_ultrasound",
    "AI dating",
    "a scan read by artificial intelligence",
    (),
    lever="ai_ultrasound",
    charged_per="scan, on top of the ultrasound's",
    is_priced=False,
)
FACILITY_BIRTH = Service(
    "facility_birth",
    "facility birth",
    "facility birth",
    (),
    "facility_delivery_share",
    lever="facility",
)


def _one_effect(name: str, title: str, target: str, outcome: str) -> partial[Treatment]:
    effect = Effect(target, f"{name}_rr", f"Risk of {outcome} with {title}")
    return partial(
        Treatment, name, title, in_full=title, effects=(effect,), baseline=f"{name}_coverage"
    )


_by_caesarean = partial(Effect, never_harms=True)
# Its access today follows from the caesarean rate.
CAESAREAN = Treatment(
    "caesarean",
    "caesarean care",
    "caesarean care",
    (
        _by_caesarean(
            "obstructed_labor_death",
            "caesarean_obstructed_labor_rr",
            "Fatality of obstructed labor with caesarean care",
        ),
        _by_caesarean(
            "intrapartum_stillbirth",
            "caesarean_stillbirth_rr",
            "Risk of stillbirth in labor with caesarean care",
        ),
        _by_caesarean(
            "term_encephalopathy",
            "caesarean_encephalopathy_rr",
            "Risk of death from encephalopathy with caesarean care",
        ),
    ),
    need="caesarean_need",
    charged_per="operation",
)
_DISTRESS, _SEPSIS = "death from respiratory distress", "death from newborn sepsis"
TREATMENTS = (
    _one_effect("azithromycin", "azithromycin", "maternal_sepsis", "maternal sepsis")(),
    _one_effect("misoprostol", "misoprostol", "postpartum_hemorrhage", "postpartum hemorrhage")(
        eligible=("attends",),
        usual_places=("home",),
        in_advance=True,
        charged_per="woman given it in advance",
    ),
    CAESAREAN,
    _one_effect("corticosteroids", "corticosteroids", "preterm_with_rds", _DISTRESS)(
        baseline="cpap_coverage",
        eligible=("window", "alive_in_labor"),
        usual_places=("cemonc",),
        stream="rds",
    ),
    _one_effect("cpap", "CPAP", "preterm_with_rds", _DISTRESS)(
        in_full="continuous positive airway pressure",
        eligible=("live", "preterm"),
        stream="rds",
        need="cpap_need",
        charged_per="baby treated",
    ),
    _one_effect("antibiotics", "newborn antibiotics", "newborn_sepsis", _SEPSIS)(
        eligible=("live",), usual_places=PLACES, need="antibiotics_need", charged_per="baby treated"
    ),
    _one_effect("probiotics", "probiotics", "newborn_sepsis", _SEPSIS)(
        eligible=("live", "preterm"), charged_per="baby treated"
    ),
)
SERVICES = (
    ANC,
    HEMOGLOBIN_TEST,
    FERRITIN_TEST,
    IV_IRON,
    ULTRASOUND,
    AI_ULTRASOUND,
    FACILITY_BIRTH,
    *TREATMENTS,
)
