"""The tallies under the names and labels of IHME's nutrition-optimization observers."""

import xarray as xr

from kernels.constants import DAYS_PER_YEAR
from sweep.models.interface import Tally, VivariumTable
from sweep.models.nutrition.switches import NutritionSwitches

_BMI_ANEMIA = ["low_bmi_anemic", "normal_bmi_anemic", "low_bmi_non_anemic", "normal_bmi_non_anemic"]


def vivarium_tables(tally: Tally, options: NutritionSwitches) -> dict[str, VivariumTable]:
    """The outputs as IHME's tables, by file name.

    IHME counts only survivors' transitions. We cannot take the dead out of hemorrhage's.
    """

    def by(name: str, dim: str) -> xr.DataArray:
        values = tally(name)
        return values.sum([each for each in values.dims[4:] if each != dim]).rename(
            {dim: "sub_entity"}
        )

    deaths, ylds = tally("deaths"), tally("ylds").sum("state")
    causes = {
        "anemia": ylds.sel(cause=["mild_anemia", "moderate_anemia", "severe_anemia"]).sum("cause"),
        "maternal_disorders": ylds.sel(cause="maternal_disorders", drop=True),
        "all_causes": ylds.sum("cause"),
    }
    if options.background_morbidity:
        causes["other_causes"] = ylds.sel(cause="other_causes", drop=True)
    time, moves = by("state_person_time", "state"), by("transitions", "transition")
    moves = moves - deaths * (moves["sub_entity"] == "pregnant_to_parturition")
    by_mother = by("bmi_person_time", "bmi_anemia").assign_coords(sub_entity=_BMI_ANEMIA)
    tables = {
        "deaths": VivariumTable("deaths", "cause", "maternal_disorders", deaths),
        "ylls": VivariumTable("ylls", "cause", "maternal_disorders", tally("ylls")),
        "ylds": VivariumTable("ylds", "cause", "", xr.Dataset(causes).to_dataarray("entity")),
        "person_time_pregnancy": VivariumTable("person_time", "cause", "pregnancy", time),
        "transition_count_pregnancy": VivariumTable(
            "transition_count", "cause", "pregnancy", moves
        ),
        "person_time_anemia": VivariumTable(
            "person_time", "impairment", "anemia", by("anemia_person_time", "anemia")
        ),
        "person_time_maternal_bmi_anemia": VivariumTable(
            "person_time", "custom_risk_exposure", "maternal_bmi_anemia", by_mother
        ),
        "pregnancy_outcome_count": VivariumTable(
            "pregnancy_outcome_count",
            "custom_fertility",
            "pregnancy_outcome",
            by("outcomes", "outcome"),
        ),
        "intervention_count": VivariumTable(
            "intervention_count",
            "intervention",
            "maternal_intervention",
            by("supplement_counts", "supplement"),
        ),
    }
    for cause, cases in {
        "maternal_disorders": tally("maternal_disorder_cases").sum("anemia") - deaths,
        "maternal_hemorrhage": tally("hemorrhage_cases").sum(["anemia", "severity"]),
    }.items():
        before, after = f"susceptible_to_{cause}", f"recovered_from_{cause}"
        ill, well = (
            cases * days / DAYS_PER_YEAR for days in (options.step_days, options.postpartum_days)
        )
        for measure, rows in {
            "transition_count": {f"{before}_to_{cause}": cases, f"{cause}_to_{after}": cases},
            "person_time": {before: time.sum("sub_entity") - ill - well, cause: ill, after: well},
        }.items():
            values = xr.Dataset(rows).to_dataarray("sub_entity")
            tables[f"{measure}_{cause}"] = VivariumTable(measure, "cause", cause, values)
    return tables
