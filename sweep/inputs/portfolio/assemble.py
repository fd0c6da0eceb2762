"""One place's wide parameters as stated: a figure for each label, with its interval and source."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from sweep.errors import InputError
from sweep.inputs.assemble import provenance, world
from sweep.inputs.assemble.entries import Entry, checked
from sweep.inputs.assemble.levels import RISKS
from sweep.inputs.assemble.merge import MergedInputs, central, users_figure
from sweep.inputs.assemble.sampling import Array
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.parts.inherit import with_countrys_interval
from sweep.inputs.places.locations import Country
from sweep.inputs.places.names import GLOBAL
from sweep.inputs.places.place import Place
from sweep.inputs.portfolio import need, tables, today
from sweep.inputs.portfolio.declarations import DEATH_RISKS, LEVER, PRICES_OF_CARE, TODAY, WIDE
from sweep.inputs.recipes.recipe import Drawn, live_births
from sweep.interventions.portfolio import (
    BASE_YEAR,
    CAUSES,
    PRICE_KEYS,
    Design,
    InterventionRow,
    built_in_rows,
    effect_rows,
)

Z_95 = 1.959964
_MOST_DECLINE, _PACE_SINCE = 0.06, 2010


class Stated(NamedTuple):
    """By wide parameter, an entry for each label."""

    figures: dict[str, list[Entry]]
    # A user's draws, by parameter and position. They take the place of what `figures` would give.
    draws: dict[str, dict[int, Entry]]
    # Where one of the user's figures wins over another: the places of the two.
    overridden: list[tuple[str, str]]
    # A warning for each coverage that was lowered to its parent's.
    capped: Sequence[str] = ()


def death_risks(p: Drawn) -> list[Array]:
    """By group, then by [draw]: today's risk, from the parameters that the other models have."""
    return [risk(p) for risk in RISKS.values()]


def history(country: Country) -> dict[str, dict[int, float]]:
    """By group and year: the built-in risk of death, from 2000 to its latest figure."""
    series = {name: each.by_year for name, each in tables.series(country).items()}
    newborn = series["neonatal_mortality_rate"]
    return {
        "mothers": {k: v / 1e5 for k, v in series["maternal_mortality_ratio"].items()},
        "stillbirths": {k: v / 1000 for k, v in series["stillbirth_rate"].items()},
        "newborns": {k: v / 1000 for k, v in newborn.items()},
        "children": {
            k: (v - newborn[k]) / (1000 - newborn[k])
            for k, v in series["under_five_mortality_rate"].items()
        },
    }


def missing_child_deaths(place: Place) -> Iterator[Entry]:
    """For a country that the indicators lack: its series' figure, half of it in infancy."""
    country = place.country
    if country and tables.covers(country) and not world.has(country, "child_death_risk"):
        year, risk = max(history(country)["children"].items())
        half = 1 - math.sqrt(1 - risk)
        entry = Entry("", "child_death_risk", "like", place.base, year=year, is_built_in=True)
        entry = entry._replace(grade="assumed", interval_grade="assumed", distribution="lognormal")
        yield entry._replace(mean=half, lower=0.8 * half, upper=1.25 * half)


def _risk_entries(merged: MergedInputs, middle: Drawn) -> Iterator[Entry]:
    """Each has the source and the relative interval of the figure that sets it."""
    for (who, declared), risk in zip(DEATH_RISKS.items(), death_risks(middle), strict=True):
        given = (merged.derivation.indicators.get(name) for name in declared.indicators)
        behind = provenance.entries_behind(merged, declared.parameter)
        own = [e for e in merged.given[declared.parameter].values() if not e.is_built_in]
        entry = next(filter(None, [*own, *given, *behind]))
        entry = entry._replace(grade="derived") if who in merged.factors else entry
        mean, stated = float(risk[0]), central(entry)
        ends = {k: getattr(entry, k) * mean / (stated or math.nan) for k in ("lower", "upper")}
        yield entry._replace(mean=mean, draws=None, by_age=None, **ends)


def _decline_entries(country: Country) -> Iterator[Entry]:
    for declared, by_year in zip(DEATH_RISKS.values(), history(country).values(), strict=True):
        last, source = max(by_year), tables.series(country)[declared.indicators[0]].source
        pace = 1 - (by_year[last] / by_year[_PACE_SINCE]) ** (1 / (last - _PACE_SINCE))
        entry = Entry("", "yearly_decline", source, grade="derived", is_built_in=True, year=last)
        yield entry._replace(mean=min(max(pace, 0.0), _MOST_DECLINE))


def _share_entries(country: Country, users: Mapping[int, Entry]) -> list[Entry]:
    """The causes that a user leaves out share the rest of their group as they did before."""
    found, figures = list[Entry](), tables.figures(country)
    for who, causes in CAUSES.items():
        ours = [figures[f"{who}_share_{cause}"] for cause in causes]
        own = {k: users[len(found) + k] for k in range(len(causes)) if len(found) + k in users}
        if not own:
            found += ours
            continue
        theirs = math.fsum(map(central, own.values()))
        rest = math.fsum(each.mean for at, each in enumerate(ours) if at not in own)
        if theirs > 1.02 or (theirs < 0.98 and not rest):
            raise next(iter(own.values())).fault(
                f"and the other shares given for {who} sum to {theirs:.3g}. Make them sum to 1, or "
                "leave some causes out to share what is left"
            )
        if len(causes) == 2 and len(own) == 1:
            ((at, entry),) = own.items()
            other = entry._replace(
                mean=1 - entry.mean, lower=1 - entry.upper, upper=1 - entry.lower
            )
            found += [other, entry] if at else [entry, other]
            continue
        whole = max(theirs, 1.0) if rest else theirs
        left = (1 - theirs / whole) / rest if rest else 0.0
        found += [
            own[at].scaled(1 / whole) if at in own else each.scaled(left)
            for at, each in enumerate(ours)
        ]
    return found


def _moved(shares: list[Entry], factors: Array | None) -> list[Entry]:
    for at, factor in enumerate(() if factors is None else factors.tolist()):
        if factor != 1:
            entry = shares[at].scaled(factor)
            shares[at] = entry._replace(upper=min(entry.upper, 1.0), grade="derived")
    return shares


def _is_built_in_price(name: str, row: InterventionRow) -> bool:
    ours = built_in_rows().get(name)
    return ours is not None and all(getattr(row, key) == getattr(ours, key) for key in PRICE_KEYS)


def _with_factor(entry: Entry, factor: float) -> Entry:
    """A price, with the interval that its `cost_factor` gives, if it gives one."""
    return entry.with_assumed_interval(factor, Z_95) if factor > 1 else entry


class Assembler:
    """Makes each place's figures, under one design."""

    def __init__(self, design: Design) -> None:
        self.design, ours = design, effect_rows(built_in_rows())
        self.effects = [
            Entry(
                f"interventions.{name}",
                "effectiveness",
                effect.source.replace(";", "; "),
                mean=effect.effectiveness,
                lower=math.nan if effect.lower is None else effect.lower,
                upper=math.nan if effect.upper is None else effect.upper,
                grade=effect.grade,
                interval_grade="" if effect.lower is None else effect.interval_grade,
                is_built_in=ours.get(label) == (name, effect),
            )
            for label, (name, effect) in effect_rows(design.rows).items()
        ]
        self._prices = [
            Entry(f"interventions.{name}", "unit_cost", row.source, grade=row.grade)._replace(
                is_built_in=_is_built_in_price(name, row)
            )
            for name, row in design.rows.items()
        ]
        # Parts of a country have the same prices.
        self._prices_at = lru_cache(maxsize=4)(self._priced)

    def prices(self, middle: Drawn, own: str = "") -> list[Entry]:
        """By intervention: its whole unit cost, at these prices of a visit and a day.

        `own` says where the user set either of those.
        """
        visit, day = (float(middle[k][0]) for k in PRICES_OF_CARE)
        return list(self._prices_at(visit, day, own))

    def _priced(self, visit: float, day: float, own: str) -> list[Entry]:
        found = []
        for row, entry in zip(self.design.rows.values(), self._prices, strict=True):
            parts = (row.commodity_usd or 0) + (row.visits or 0) * visit + (row.bed_days or 0) * day
            price = row.unit_cost if row.unit_cost is not None else parts
            priced = _with_factor(entry._replace(mean=price), row.cost_factor)
            if own and row.unit_cost is None and (row.visits or row.bed_days):
                priced = priced._replace(place=own, is_built_in=False)
            found.append(priced if row.has_price else entry)
        return found

    def levers(self, merged: MergedInputs) -> list[Entry]:
        """By intervention: today's lever."""
        own = dict(_todays(merged, list(self.design.rows)))
        self._set_aside(merged, defaultdict(dict), own)
        surveyed = (each.indicator for each in tables.surveys().values())
        indicators = {k: v[0] for k in surveyed if (v := users_entries(merged, k))}
        return today.levers(self.design.rows, merged.place, own, indicators)[0]

    def stated(self, merged: MergedInputs, middle: Drawn, moved: Array | None = None) -> Stated:
        """`middle` has the ingredients' central values, by [1, ...].

        `moved` has a factor on each cause's share, in a part whose coverage moves them.
        """
        place, rows, country = merged.place, self.design.rows, merged.place.country
        if country is None or not tables.covers(country):
            raise InputError(
                f"{place.label} has no built-in causes of death or coverage. Take those of a like "
                "country, with --set based_on=COUNTRY --set indicators.live_births=NUMBER."
            )
        users = {name: users_entries(merged, name) for name in WIDE if name != LEVER}
        indicators = {
            k: v[0] for k in INDICATORS if merged.users and (v := users_entries(merged, k))
        }
        own_levers = dict(_todays(merged, list(rows)))
        lost = self._set_aside(merged, users, own_levers)
        if merged.users:
            indicators = {k: v for k, v in indicators.items() if not need.is_ours(v, country)}
            self._drop_unchanged_prices(country, users["unit_cost"])
        levers, capped = today.levers(rows, place, own_levers, indicators)
        if place.is_district:
            indicators = {k: with_countrys_interval(v, country) for k, v in indicators.items()}
        draws = {k: {at: e for at, e in v.items() if e.draws} for k, v in users.items()}
        users = {k: {at: e for at, e in v.items() if not e.draws} for k, v in users.items()}
        for at, row in enumerate(rows.values()):
            if (price := users["unit_cost"].get(at)) and math.isnan(price.lower):
                users["unit_cost"][at] = _with_factor(price, row.cost_factor)

        usual, born = _built_in_births(country), float(live_births(middle)[0])
        trend = tables.series(country)["live_births"]
        is_ours = math.isclose(born, usual, rel_tol=1e-12)
        size = Entry("", "projected_births", trend.source, grade="derived", is_built_in=is_ours)
        growth = (trend.by_year[year] / trend.by_year[BASE_YEAR] for year in self.design.years)
        part = min(born / usual, 1.0) if place.is_district else 1.0
        figures = {
            "projected_births": [size._replace(mean=born * each) for each in growth],
            "death_risk": list(_risk_entries(merged, middle)),
            "yearly_decline": list(_decline_entries(country)),
            "cause_share": _moved(_share_entries(country, users.pop("cause_share")), moved),
            LEVER: levers,
            "effectiveness": list(self.effects),
            "unit_cost": self.prices(middle, own_prices_of_care(merged)),
            "share_of_country": [size._replace(mean=part)],
        }

        def overlay(name: str) -> None:
            for at, entry in users.pop(name).items():
                figures[name][at] = entry

        pairs = ((users["death_risk"].get(at), e) for at, e in enumerate(figures["death_risk"]))
        overridden = [(own.place, e.place) for own, e in pairs if own and not e.is_built_in]
        overlay("death_risk")
        ours = theirs = need.Basis(1.0, {}, 1.0)
        if merged.users:
            ours = need.basis_of(_built_in_risks(country), _means(_share_entries(country, {})))
            risks, shares = _means(figures["death_risk"]), _means(figures["cause_share"])
            theirs = need.basis_of(risks, shares, 1 if place.is_district else born / usual)
        figures["local_need"] = [
            need.multiplier(str(name), country, indicators, ours, theirs)
            for name in merged.catalogue.labels["need"]
        ]
        for name in list(users):
            overlay(name)
        for name in (LEVER, "local_need"):
            drawn = {at: each for at, each in enumerate(figures[name]) if each.draws}
            draws[name] = drawn | draws.get(name, {})
        for entry in figures["effectiveness"] if merged.users else ():
            if entry.lower < entry.upper >= 1:
                raise entry.fault("has an interval that reaches 1. End it at 0.999 or less")
        for name, at, loser in lost:
            winner, value = figures[name][at], central(loser)
            if loser.draws is None and not math.isclose(winner.mean, value):
                overridden.append((winner.place, loser.place))
            elif loser.draws is not None and not math.isclose(winner.mean, value, rel_tol=0.1):
                overridden.append((winner.place, f"the draws of {name} in {loser.source}"))
        return Stated({name: figures[name] for name in WIDE}, draws, overridden, capped)

    def _set_aside(
        self, merged: MergedInputs, users: Mapping[str, dict[int, Entry]], levers: dict[str, Entry]
    ) -> list[tuple[str, int, Entry]]:
        """Remove and return the files' figures that the key `interventions` overrides."""
        lost = []
        for name, label in self.design.typed:
            at = merged.catalogue.labels[WIDE[name].dims[0]].index(label)  # type: ignore[arg-type]
            held: dict[Any, Entry] = levers if name == LEVER else users[name]
            entry = held.get(where := label if name == LEVER else at)
            if entry and entry.is_of_a_file:
                lost.append((name, at, held.pop(where)))
        return lost

    def _drop_unchanged_prices(self, country: Country, users: dict[int, Entry]) -> None:
        """A row as `sweep inputs` listed it must not pin a price against an edited visit's."""
        care = {k: np.array([e.mean]) for k in PRICES_OF_CARE if (e := world.indicator(k, country))}
        for at, ours in enumerate(self.prices(care) if users else ()):
            if (entry := users.get(at)) and need.is_same(entry, ours):
                del users[at]


def own_prices_of_care(merged: MergedInputs) -> str:
    """Where the user sets the price of a visit or of a day; blank if nowhere."""
    country, given = (
        merged.place.country,
        (e for k in PRICES_OF_CARE for e in merged.given[k].values()),
    )
    usual = {k: e.mean for k in PRICES_OF_CARE if (e := world.indicator(k, country))}
    own = (e for e in given if not e.is_built_in and central(e) != usual.get(e.parameter))
    return next((each.place for each in own), "")


def users_entries(merged: MergedInputs, name: str) -> dict[int, Entry]:
    """A user's entries by position, checked. A dataset leaves a missing price blank."""
    found = {}
    for cell, entry in users_figure(merged.users, merged.place, name).items():
        if not math.isnan(central(entry)):
            found[cell[0] if cell else 0] = checked(entry, merged.catalogue)
        elif name != "unit_cost":
            raise entry.fault("has a blank value. Fill it in, or delete its row")
    return found


def _todays(merged: MergedInputs, names: Sequence[str]) -> Iterator[tuple[str, Entry]]:
    """Of a coverage and a lever for one intervention, the later or more local wins."""
    coverage, levers = users_entries(merged, TODAY), users_entries(merged, LEVER)

    def rank(at: int, entry: Entry) -> tuple[bool, int, bool]:
        key = (entry.location, entry.parameter)
        layer = max(k for k, each in enumerate(merged.users) if (at,) in each.get(key, ()))
        is_of_district = merged.place.is_district and entry.location == merged.location
        return is_of_district, layer, entry.location != GLOBAL

    for at, entry in (coverage | levers).items():
        if at in coverage and at in levers:
            if rank(at, coverage[at]) == rank(at, entry):
                raise entry.fault(
                    f"of {names[at]} is also given as a coverage, at {coverage[at].place}. Keep one"
                )
            entry = coverage[at] if rank(at, coverage[at]) > rank(at, entry) else entry
        yield names[at], entry


def _built_in_births(country: Country) -> float:
    women, fertility = (world.indicator(name, country) for name in ("population", "asfr"))
    assert women is not None
    assert fertility is not None
    return float((women.by_age * fertility.by_age).sum())  # type: ignore[operator]


def _built_in_risks(country: Country) -> list[float]:
    risks = {who: by_year[max(by_year)] for who, by_year in history(country).items()}
    if newborn := world.indicator("neonatal_mortality_rate", country):
        risks["newborns"] = newborn.mean / 1000
    if (child := world.indicator("child_death_risk", country)) and child.by_age is not None:
        risks["children"] = 1 - float((1 - child.by_age).prod())
    return [risks[who] for who in CAUSES]


def _means(entries: Sequence[Entry]) -> list[float]:
    return [each.mean for each in entries]
