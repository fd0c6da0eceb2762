"""How outputs speak of the care model: its limits, and its warnings about scenarios."""

from collections.abc import Iterator, Mapping

from sweep.errors import listing
from sweep.interventions.care import PLACES, Treatment
from sweep.interventions.supplements import IFA, MMS
from sweep.models.care.scenarios import LEVERS, PLACES_IN_WORDS, CareScenario, todays_levers
from sweep.models.care.switches import CareSwitches
from sweep.models.interface import Caveat, Remark, Values, Wording
from sweep.models.shared import measures

ALL_CAUSES = "maternal_disorders_mortality"
_BY_CAUSE = tuple(
    f"{cause}_mortality" for cause in ("maternal_hemorrhage", "obstructed_labor", "maternal_sepsis")
)
_FEW_WITH_ANTIBIOTICS = 0.1
CAVEATS = (
    Caveat(
        "This model has few treatments. To choose among them all, use sweep plan.",
        "This model has only a few treatments, for four causes of mothers' deaths. To choose among "
        "everything that saves mothers and babies, ask for a plan from the portfolio model, which "
        "the command sweep plan makes.",
    ),
    Caveat(
        "Today's coverage is mostly assumed, and caesareans' effects are expert opinion.",
        "Today's coverage of the treatments is mostly assumed. Where many newborns die, almost "
        "none are taken to get antibiotics, even in hospitals, which overstates what more would "
        "do. The effects of caesarean care, and so of facility birth and of everything together, "
        "rest on expert opinion.",
    ),
    Caveat(
        "Azithromycin prevents sepsis, but its trial found no fall in deaths.",
        "With azithromycin, deaths from sepsis fall here in step with cases. The A-PLUS trial "
        "found a risk ratio of 0.65 for sepsis, but 1.23 (0.51 to 2.97) for death, so the deaths "
        "that it averts are unproven.",
    ),
    Caveat(
        "The need for caesareans vanishes here at a national rate of 10%.",
        "Once 10% of a country's births are by caesarean, every facility birth has access to one "
        "here, and no unmet need is left. That hides unequal access. Surgery does no harm here.",
    ),
    Caveat(
        "Antenatal care, facility birth and scans are undervalued here.",
        "A visit or a place of birth matters only through the services that are modelled, yet is "
        "charged in full. So antenatal care, facility birth and scans are undervalued; and with "
        "everything, nobody is home to take misoprostol, so less hemorrhage is averted than with "
        "all products.",
    ),
    Caveat(
        "Iron's effect on mothers' deaths is observational.",
        "Iron's effect on mothers' deaths is observational. Anemia's own burden and depression are "
        "not counted. Corticosteroids outside hospitals did harm in one trial, which is not "
        "modelled. Never add this burden to another model's.",
    ),
)
_OF_SUPPLEMENTS = {
    "trials": Caveat(
        "The supplements' effects on newborn death may include harm.",
        "The supplements' intervals for newborn death include harm, and MMS's gain includes that "
        "of IFA.",
    ),
    "birth_size": Caveat(
        "Newborn deaths follow size at birth here, which overstates what MMS does.",
        "Newborn deaths here follow size at birth, so the gain of MMS over IFA exceeds the "
        "trials'.",
    ),
}


def wording(options: CareSwitches) -> Wording:
    """The model's wording under these switches."""
    return Wording(
        ("maternal_deaths", "stillbirths", "newborn_deaths", "stillbirths_and_newborn_deaths"),
        "Care in pregnancy and at birth",
        measures.NOUNS_WITH_NEWBORNS | {"maternal_deaths": "maternal deaths from four causes"},
        measures.PREGNANCIES,
        "all",
        measures.BY_AGE_AND_CAUSE,
        {"maternal_deaths": "cause", "stillbirths": "outcome", "newborn_deaths": "newborn_cause"},
        (*CAVEATS, _OF_SUPPLEMENTS[options.newborn_effect]),
        ("population", "care_readiness", "antibiotics_coverage", ALL_CAUSES, *_BY_CAUSE),
        _local_caveats,
    )


def _local_caveats(by_place: Mapping[str, Values]) -> list[Caveat]:
    known = [p for p in by_place.values() if ALL_CAUSES in p]
    ours, every = (
        sum((p["population"] * p.get(name, 0)).sum() for p in known for name in names)
        for names in (_BY_CAUSE, [ALL_CAUSES])
    )
    share = f"{ours / every:.0%}" if every else "only a part"
    found = [
        Caveat(
            f"Mothers' deaths are of four causes. They are {share} of all maternal deaths.",
            "Maternal deaths are those of four causes: hemorrhage before and after birth, "
            f"obstructed labor and sepsis. They are {share} of all maternal deaths here.",
        )
    ]
    if lacking := [place for place, p in by_place.items() if _BY_CAUSE[-1] not in p]:
        text = f"Sepsis is left out in {listing(lacking, most=4)}, for lack of figures."
        found.append(Caveat("Sepsis is left out where there are no figures for it.", text))
    if ready := [place for place, p in by_place.items() if p["care_readiness"].mean() > 0.5]:
        text = (
            "The effects of supplements and intravenous iron come from poorer countries, and may "
            f"not apply where few newborns die: {listing(ready, most=4)}."
        )
        found.append(Caveat("The trials were run in poorer countries, and may not apply.", text))
    in_hospital = {place: p["antibiotics_coverage"][:, -1].mean() for place, p in by_place.items()}
    if few := [
        f"{100 * v:.2g}% in {k}" for k, v in in_hospital.items() if v < _FEW_WITH_ANTIBIOTICS
    ]:
        text = (
            f"Even in hospitals, today's access to newborn antibiotics is taken as "
            f"{listing(few, most=4)}. If it is higher, more of them would do less than is shown."
        )
        found.append(Caveat("We assume that almost no newborns get antibiotics today.", text))
    return found


def surprises(location: str, p: Values, scenarios: Mapping[str, CareScenario]) -> list[Remark]:
    """A warning for each scenario that cuts a service, or gives one where it is not given."""
    today, found = {k: v.mean(axis=-1) for k, v in todays_levers(p).items()}, []
    for name, scenario in scenarios.items():
        cuts, misplaced = [], []
        for what, before, share, is_usual in _settings(scenario, today):
            change = f"{what} from today's {100 * before:.3g}% to {100 * share:.3g}%"
            # Today's value, typed to three figures, is no change.
            if share < 0.995 * before:
                cuts.append(change)
            elif share > 1.005 * before and not is_usual:
                misplaced.append(change)
        for verb, changes, advice in (
            ("cuts", cuts, "A coverage is the new level, and not a rise."),
            ("raises", misplaced, "It is not usually given there, yet has its full effect here."),
        ):
            if changes:
                text = f"{location}: the scenario “{name}” {verb} {'; and '.join(changes)}."
                found.append(Remark(f"{text} {advice}"))
    return found


def _settings(scenario: CareScenario, today: Values) -> Iterator[tuple[str, float, float, bool]]:
    """What the scenario sets, today's share, its share, and whether it is usually given there."""
    for lever, share in scenario.coverage.items():
        if isinstance(service := LEVERS[lever][-1], Treatment):
            for place, each in scenario.by_place(lever).items():
                what = f"{service.title} {PLACES_IN_WORDS[place]}"
                yield what, today[lever][PLACES.index(place)], each, place in service.usual_places
        else:
            # MMS contains IFA, so a woman who moves to it loses nothing.
            instead = scenario.coverage.get(MMS.name, 0.0) if service is IFA else 0.0
            yield service.title, float(today[lever]), max(share, instead), True
