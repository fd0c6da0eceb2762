"""A chart's table from Our World in Data: `Entity, Code, Year`, and a column of values."""

import re
from collections.abc import Sequence
from statistics import median

from sweep.errors import InputError, listing
from sweep.inputs.assemble import world
from sweep.inputs.assemble.entries import Wanted
from sweep.inputs.explain.account import SAID, WARNED
from sweep.inputs.files.tables import TextTable
from sweep.inputs.indicators import INDICATORS
from sweep.inputs.places import names
from sweep.inputs.places.locations import country_named
from sweep.inputs.readers import country_codes, periods, scope, series, survey
from sweep.inputs.readers.labels import is_everybody
from sweep.inputs.readers.observations import Observation
from sweep.inputs.readers.survey import Stratum

_LABELS = re.compile(r"entity|code|year|\w*annotations?|continent|(owid|world)_regions?\w*|time")
# Since then no country's rate has fallen tenfold, so the built-in one shows a chart's unit.
_RECENT_YEAR = 2000
_PERIODS_AFTER_DAY_28 = {"infant_mortality_rate": 1, "under_five_mortality_rate": 2}
_COMMON_WORDS = frozenset("a after an at births by in more of or per rate ratio the with".split())


def _year(cell: str) -> int:
    """A year, which is negative at the start of the longest series."""
    return -names.whole_number(cell[1:]) if cell.startswith("-") else names.whole_number(cell)


def _value_columns(table: TextTable) -> list[str]:
    return [e for e in table.columns if not (_LABELS.fullmatch(e) or scope.is_remark(e))]


def _titled(heading: str) -> series.KnownSeries | None:
    """The series of a publisher's title, of our name, or of a usual name for a coverage.

    A long heading has fields: `Indicator: Infant mortality rate - Sex: Total - Unit of measure: %`.
    """
    fields = dict(each.split(": ", 1) for each in heading.split(" - ") if ": " in each)
    groups = [v for k, v in fields.items() if k not in ("Indicator", "Unit of measure")]
    title = fields.get("Indicator", heading) if all(map(is_everybody, groups)) else heading
    if found := series.named(title):
        return found if found.is_coverage else series.given_as(found.figure)
    usual = filter(None, map(series.typed, (title, *re.findall(r"\((\w+)\)$", title))))
    return next((series.given_as(each.figure) for each in usual if each.is_coverage), None)


def _review_heading(table: TextTable, column: str, name: str) -> None:
    """Say what a column is taken for. Warn if its heading seems to say something else."""
    ours = set(names.key(f"{name} {INDICATORS[name].long_name}").split("_")) - _COMMON_WORDS
    words = set(column.split("_"))
    is_unlike = bool(words & {"number", "count"}) or ours.isdisjoint(words)
    is_other = scope.names_a_group(column, name) or (is_unlike and name != "live_births")
    doubt = ", though that heading may be of another figure, or of one group" if is_other else ""
    text = f"{table.name}: '{table.titles[column][:100]}' is read as {name}{doubt}"
    table.account.note(text, WARNED if is_other else SAID)


def _built_in_rate(figure: str, place: str) -> float | None:
    """A country's rate per 1,000. The tables have older children's deaths as risks by age."""
    if (country := country_named(place)) is None:
        return None
    if figure not in _PERIODS_AFTER_DAY_28:
        return entry.mean if (entry := world.indicator(figure, country)) else None
    newborns = world.indicator("neonatal_mortality_rate", country)
    later = world.indicator("child_death_risk", country)
    if newborns is None or later is None or later.by_age is None:
        return None
    return newborns.mean + 1000 * float(later.by_age[: _PERIODS_AFTER_DAY_28[figure]].sum())


class _Chart(survey.SurveyFormat):
    title = "a table from Our World in Data"
    usual = _LABELS.pattern
    has_world_regions = True

    def recognises(self, header: Sequence[str]) -> bool:
        return {"entity", "year"} <= set(header) and {"parameter", "indicator"}.isdisjoint(header)

    def titles(self, table: TextTable) -> list[str]:
        return [table.titles[name] for name in _value_columns(table)]

    def strata(self, table: TextTable, wanted: Wanted) -> list[Stratum]:
        return list(map(Stratum, country_codes.locations(table, wanted, "entity")))

    def _series(self, table: TextTable, wanted: Wanted) -> dict[str, series.KnownSeries]:
        """By column: what its heading plainly says, or else what `NAME=FILE` does."""
        values = _value_columns(table)
        found = {name: each for name in values if (each := _titled(table.titles[name]))}
        if not found and len(values) == 1 and (name := wanted.parameter) in INDICATORS:
            _review_heading(table, values[0], str(name))
            return {values[0]: series.given_as(str(name))}
        if not found:
            keep = "Give it" if len(values) == 1 else "Keep one column of values, and give it"
            raise InputError(
                f"{table.name} is {self.title}, whose headings do not say what it holds "
                f"({listing(self.titles(table), most=4)}). {keep} with the indicator's name, such "
                f"as --inputs maternal_mortality_ratio={table.name}."
            )
        return found

    def observations(self, table: TextTable, wanted: Wanted) -> list[Observation]:
        years, found = table.read("year", _year), []
        for column, each in self._series(table, wanted).items():
            held = survey.measured(table, [each] * len(table), years, column)
            if "per 1000 " in series.catalogue()[each.figure].units:
                places = [stratum.country for stratum in self.strata(table, wanted)]
                if _is_in_percent(table, column, held, places, wanted):
                    held = [e._replace(mean=round(10 * e.mean, 10)) for e in held]
            found += held
        return found


def _is_in_percent(
    table: TextTable, column: str, held: list[Observation], places: list[str], wanted: Wanted
) -> bool:
    """Whether a column of deaths is in percent, as most are, though they seldom say so."""
    title, figure = table.titles[column], held[0].series.figure
    if re.search(r"per_1_?000(_|$)", column):
        return False
    if not ("%" in title or re.search(r"percent|per_100(_(?!000)|$)", column)):
        ratios = [
            each.mean / usual
            for each in held
            if each.mean > 0
            and (each.year or 0) >= _RECENT_YEAR
            and not periods.is_future(each.year, wanted)
            and (usual := _built_in_rate(figure, places[each.row]))
        ]
        if not ratios:
            raise InputError(
                f"{table.name} does not say whether '{title[:60]}' is in percent or per 1,000. Add "
                "'(%)' or '(per 1,000)' to that heading."
            )
        if median(ratios) > 0.5:
            return False
    table.account.note(
        f"{table.name}: '{title[:60]}' is taken to be in percent, and is multiplied by 10, for "
        f"{figure} per 1,000. If it is not, add '(per 1,000)' to that heading",
        WARNED,
    )
    return True


CHART = _Chart()
