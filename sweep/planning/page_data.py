"""What the planner's page needs of a store: the design, each place's figures, and how it opens."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import count, islice
from typing import Any

import numpy as np

from sweep.builtin import DISCOUNT_RATE
from sweep.inputs.places import locations
from sweep.inputs.places.names import key
from sweep.inputs.places.place import Place
from sweep.inputs.portfolio import need, tables
from sweep.inputs.portfolio.declarations import LEVER
from sweep.inputs.portfolio.drawing import effect_normals
from sweep.inputs.portfolio.record import StatedFigure, stated_figures
from sweep.inputs.terms import source_rows
from sweep.interventions.portfolio import (
    BASE_YEAR,
    CAUSE_LABELS,
    CAUSES,
    EVIDENCE,
    LAST_YEAR,
    effect_rows,
    multipliers,
)
from sweep.models.interface import Array
from sweep.models.portfolio.outputs import MEASURES
from sweep.models.portfolio.projection import Projection
from sweep.models.portfolio.scenarios import CoverageScenario
from sweep.planning import defaults, targets
from sweep.planning.assumptions import PRICE, doubted
from sweep.planning.page_draws import figures_of, packed_draws
from sweep.planning.proposal import Proposal
from sweep.planning.remedies import label_in_words
from sweep.planning.stored import AsWritten, proposal_in, settings_in
from sweep.store.results import Results

# How many interventions can be added on the page. Each needs its own random numbers.
_SPARES = 8
# Marks a scenario of the store's among the page's aims.
_SCENARIO = "scenario:"
# The rules of choosing that the page does not mark as changed.
_USUAL = {
    "pace": f"{defaults.PACE:g}",
    "threshold": "",
    "floor": f"{defaults.FLOOR:g}",
    "objective": defaults.OBJECTIVE,
    "count": ",".join(CAUSES),
    "discount": f"{DISCOUNT_RATE:g}",
}


def planner_data(results: Results, proposal: Proposal | None = None) -> dict[str, Any]:
    """Plain values for JSON. `proposal` is the store's plan, if that is at hand."""
    proposal = proposal or proposal_in(results)
    model, draws = proposal.model, packed_draws(results, proposal.central)
    projection, rows = model.projection(proposal.central), model.design.rows
    growth = [_growth(each) for each in proposal.places]
    years = np.array(model.design.years) - BASE_YEAR
    births = proposal.central["projected_births"]
    usual = births[:, -1:] * np.array([each[years] / each[years[-1]] for each in growth])
    names = list(islice((e for n in count(1) if (e := f"added_{n}") not in rows), _SPARES))
    normals = effect_normals(tuple(names), results.config.draws)[: draws["count"]].round(5)
    scenarios = list(_scenarios(results, proposal))
    notes: dict[tuple[str, int | None, str], int] = {}
    return {
        "design": design_data(projection),
        "needRules": list(_need_rules(multipliers(rows))),
        "measures": [
            {
                "name": name,
                "title": MEASURES[name].long_name,
                "units": MEASURES[name].units,
                "per": MEASURES[name].scale,
                "target": proposal.goals.get(name),
            }
            for name in targets.RATES
        ],
        "targetYear": proposal.target_year,
        "baseYear": BASE_YEAR,
        "firstYear": BASE_YEAR + 1,
        "lastYear": LAST_YEAR,
        "lastTrendYear": targets.LAST_TREND_YEAR,
        "hasDecline": projection.arrays.has_decline,
        # A user's own projection of births says nothing of other years.
        "hasFixedYears": not np.allclose(births, usual, rtol=1e-9, atol=0),
        "places": list(_places(results, proposal, growth, notes)),
        "notes": list(notes),
        "placeGroups": _place_groups(proposal.places),
        "scenarios": scenarios,
        "spares": [
            {"name": k, "normals": v} for k, v in zip(names, normals.T.tolist(), strict=True)
        ],
        "draws": draws,
        "usual": _USUAL,
        "opening": _opening(results, proposal, scenarios),
    }


def design_data(projection: Projection) -> dict[str, Any]:
    """The interventions, effects and causes of death, as the page's formula takes them."""
    arrays, wiring = projection.arrays, projection.wiring
    needs = multipliers(rows := arrays.design.rows)

    def position(times: str | None) -> int | None:
        return needs.index(times) if times else None

    return {
        "overhead": arrays.design.overhead,
        "evidence": EVIDENCE,
        "needs": needs,
        "groups": [
            {
                "name": who,
                "causes": causes,
                "causeTitles": list(map(label_in_words, causes)),
                "first": span.start,
                "end": span.stop,
            }
            for (who, causes), span in zip(CAUSES.items(), wiring.groups, strict=True)
        ],
        "rows": [
            row.model_dump(include={"title", "description", "stage", "among", "case", "ceiling"})
            | {
                "name": name,
                "parent": parent,
                "casesPerBirth": row.cases_per_birth,
                "need": position(row.times),
                "startUpUsd": row.start_up_usd,
                "ifCut": row.if_cut,
            }
            for (name, row), parent in zip(rows.items(), wiring.parent, strict=True)
        ],
        "effects": [
            {
                "row": wiring.intervention[at],
                "who": list(CAUSES).index(effect.who),
                "first": wiring.causes[at].start,
                "end": wiring.causes[at].stop,
                "isOfToday": wiring.of_today[at],
                "affected": effect.affected_fraction,
                "need": position(effect.times),
                "cautiousShare": effect.cautious_share,
                "evidence": EVIDENCE.index(effect.evidence),
            }
            for at, (_, effect) in enumerate(effect_rows(rows).values())
        ],
    }


def _need_rules(needs: tuple[str, ...]) -> Iterator[dict[str, Any]]:
    for name, rule in need.FROM_DEATHS.items():
        if name in needs:
            who = "children" if rule.cause else "newborns"
            yield {
                **{k: getattr(rule, k) for k in ("scale", "per", "power", "least", "most")},
                "need": needs.index(name),
                "who": list(CAUSES).index(who),
                "cause": CAUSE_LABELS.index(f"{who}_{rule.cause}") if rule.cause else None,
                "leastTimes": needs.index(rule.least_times) if rule.least_times in needs else None,
            }


def _growth(place: Place) -> Array:
    """Its country's projected births in each year from the base year on."""
    assert place.country
    by_year = tables.series(place.country)["live_births"].by_year
    return np.array([by_year[year] for year in range(BASE_YEAR, LAST_YEAR + 1)])


def _plain(values: Array) -> list[float | None]:
    return [None if math.isnan(each) else each for each in values.tolist()]


def _places(
    results: Results,
    proposal: Proposal,
    growth: list[Array],
    notes: dict[tuple[str, int | None, str], int],
) -> Iterator[dict[str, Any]]:
    """Each place. Its figures' grades, years and sources are positions in `notes`, which grows."""
    central, design = proposal.central, proposal.model.design
    figures, years_lost = figures_of(central), proposal.model.projection(central).years_lost
    titles, needs = {row["source"]: row["title"] for row in source_rows()}, multipliers(design.rows)

    def note(figure: StatedFigure) -> int:
        source = "; ".join(titles.get(e.strip(), e.strip()) for e in figure.source.split(";"))
        grade = figure.grade if figure.is_built_in else "own"
        return notes.setdefault((grade, figure.year, source), len(notes))

    for at, place in enumerate(proposal.places):
        assert place.country
        stated, births = proposal.stated[at], central["projected_births"][at]
        by_year = growth[at] / growth[at][design.years[-1] - BASE_YEAR]
        by_year[np.array(design.years) - BASE_YEAR] = births / births[-1] if births[-1] else 1
        series, ours = tables.series(place.country), tables.figures(place.country)
        yield {
            "position": at,
            "label": place.label,
            "title": place.title,
            "typed": place.name or place.label,
            "base": place.base,
            "isPart": place.is_district,
            "country": place.country.name,
            "iso3": "" if place.is_district else place.country.iso3,
            "otherNames": [] if place.is_district else place.country.other_names,
            "groups": dict(place.groups),
            "isHighIncome": place.country.group("income") == locations.HIGH_INCOME,
            "threshold": float(central["cost_effectiveness_threshold"][at]),
            "yearsLost": years_lost[at].tolist(),
            "growth": by_year.tolist(),
            "p": {name: _plain(each[at]) for name, each in figures.items()},
            # The needs that the user gave, which no rule moves.
            "ownNeeds": [
                k
                for k, (name, each) in enumerate(
                    zip(needs, stated.figures["local_need"], strict=True)
                )
                if name in ours and each.source != ours[name].source
            ],
            "notes": {
                name: list(map(note, stated_figures(results.parameters, name, place.label)))
                for name in (LEVER, PRICE, "death_risk")
            },
            "ranges": _ranges(proposal, at),
            "history": [series[name].by_year for name in targets.RATES],
        }


def _ranges(proposal: Proposal, place: int) -> dict[str, list[float]]:
    """By parameter: the position and the two ends of each figure that is in doubt, in one list."""
    found = defaultdict[str, list[float]](list)
    for name, at, entry in doubted(proposal.stated[place], {}, with_prices=True):
        found[name] += [at, float(f"{entry.lower:.4g}"), float(f"{entry.upper:.4g}")]
    return found


def _place_groups(places: list[Place]) -> list[dict[str, Any]]:
    """The sets of places that can be chosen at once. The first is all that can be added up."""
    bases = {each.base for each in places if each.is_district}
    apart = [each for each in places if each.is_district or each.label not in bases]
    members = defaultdict[tuple[str, str], list[str]](list)
    for place in apart:
        assert place.country
        usual = ("Region", place.country.region), ("Income", place.country.income_group)
        for kind, title in place.groups if place.is_district else usual:
            members[kind.replace("_", " ").capitalize(), title].append(place.label)
    return [
        {"key": "all", "kind": "", "title": "", "members": [each.label for each in apart]},
        *(
            {"key": key(f"{kind} {title}"), "kind": kind, "title": title, "members": labels}
            for (kind, title), labels in sorted(members.items())
            if title and 1 < len(labels) < len(apart)
        ),
    ]


def _scenarios(results: Results, proposal: Proposal) -> Iterator[dict[str, Any]]:
    """The user's own scenarios, by the last year's levers that they move in each place."""
    model, names = proposal.model, list(proposal.model.design.rows)
    today = proposal.central[LEVER][:, None]
    progress = np.arange(1, len(model.design.years) + 1)[:, None] / len(model.design.years)
    for name, scenario in results.config.scenarios.items():
        is_the_plan = name == proposal.said["scenario"] and proposal.said["is_chosen"]
        if is_the_plan or model.built_in(name, scenario):
            continue
        assert isinstance(scenario, CoverageScenario)
        inputs = model, proposal.places, proposal.central, proposal.stated, proposal.settings
        written = AsWritten(*inputs, proposal.goals, proposal.target_year, name, scenario)
        change = written.levers_by_year - today
        on_page = change[:, -1:] * np.where(change[:, -1:] > 0, progress, 1)
        last = written.levers_by_year[:, -1].tolist()
        yield {
            "key": _SCENARIO + name,
            "title": name.replace("_", " "),
            "isStraight": bool(np.abs(change - on_page).max() < 1e-6),
            "levers": {
                place.label: {
                    names[k]: last[at][k] for k in np.flatnonzero(np.abs(change[at, -1]) > 1e-9)
                }
                for at, place in enumerate(proposal.places)
            },
        }


def _opening(
    results: Results, proposal: Proposal, scenarios: list[dict[str, Any]]
) -> Mapping[str, str]:
    """The choices with which the page opens, as its address would hold them."""
    settings, design = settings_in(results), proposal.model.design
    aim = "targets" if settings.reach_targets else "worth" if settings.budget is None else "budget"
    if (shown := _SCENARIO + proposal.said["scenario"]) in (each["key"] for each in scenarios):
        aim = shown
    is_allowed = zip(design.rows, settings.allowed(design.rows), strict=True)
    choices = {
        "where": "@all",
        "focus": "",
        "pin": "",
        "aim": aim,
        "budget": settings.budget or 0,
        "years": f"{design.years[0]}-{design.years[-1]}",
        "evidence": proposal.model.options.evidence,
        "pace": settings.pace,
        "threshold": "" if settings.threshold is None else settings.typed_threshold,
        "floor": settings.floor,
        "objective": settings.economics.objective,
        "count": ",".join(settings.people),
        "discount": settings.economics.discount_rate,
        "without": ",".join(name for name, each in is_allowed if not each),
    }
    return {name: str(each).removesuffix(".0") for name, each in choices.items()}
