"""Two workbooks: UNICEF's of coverage, and that of the UN's child mortality group (IGME)."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from sweep.errors import InputError
from sweep.inputs.assemble import world
from sweep.inputs.assemble.entries import Wanted
from sweep.inputs.explain.account import SAID
from sweep.inputs.files.grids import year_in
from sweep.inputs.files.tables import Column, TextTable
from sweep.inputs.places import names
from sweep.inputs.places.locations import country_named
from sweep.inputs.readers import country_codes, periods, series, survey
from sweep.inputs.readers.labels import is_everybody
from sweep.inputs.readers.observations import Observation
from sweep.inputs.readers.survey import Stratum


class _Coverage(survey.SurveyFormat):
    """The sheet `Long Form`: a row for each survey, indicator and group."""

    title = "UNICEF's workbook of maternal and newborn coverage"
    whom = ("level",)
    usual = r"unicef_\w+|world_bank_\w+|year_s_of_data_collection"
    _YEARS = ("latest_year", "year_s_of_data_collection", "year")

    def recognises(self, header: Sequence[str]) -> bool:
        has_place = not {"iso_code", "countries_and_areas"}.isdisjoint(header)
        has_year = not set(self._YEARS).isdisjoint(header)
        return has_place and has_year and {"indicator", "level", "value"} <= set(header)

    def titles(self, table: TextTable) -> list[str]:
        return table.distinct("indicator")

    def strata(self, table: TextTable, wanted: Wanted) -> list[Stratum]:
        places = country_codes.locations(
            table, wanted, table.find("countries_and_areas", "country")
        )
        return list(map(self._stratum, places, table.read("stratifier"), table.read("level")))

    @staticmethod
    def _stratum(country: str, stratifier: str, level: str) -> Stratum:
        if is_everybody(level):
            return Stratum(country)
        # Schooling and birth order also have levels called `Middle` or `Second`.
        is_by_wealth = not stratifier or re.search("wiq|wealth|quintile", stratifier, re.IGNORECASE)
        return survey.fifth(country, level) if is_by_wealth else survey.one_group(country)

    def observations(self, table: TextTable, wanted: Wanted) -> list[Observation]:
        # Its codes are those of UNICEF's other files, without their prefix.
        held = table.read("indicator", lambda cell: series.named(f"MNCH_{cell}"))
        years = table.read(table.find(*self._YEARS), periods.last_year)
        return survey.measured(table, held, years, "value")


_RATES = {
    "under_five_mortality_rate": r"u5mr|under_(five|5)_mortality",
    "infant_mortality_rate": r"imr|infant_mortality",
    "neonatal_mortality_rate": r"nmr|(?<!post_)neonatal_mortality",
    "stillbirth_rate": r"sbr|stillbirth_rates?",
}
_BOUNDS = ("median", "lower", "upper")
_BOTH = ("", "total", "both_sexes")
_USUAL_SEX_RATIO = 1.05


def _rate_in(text: str) -> str | None:
    """The one rate that these words name. Counts of deaths are none."""
    key = names.key(text)
    found = [name for name, words in _RATES.items() if re.search(rf"(^|_)({words})(_|$)", key)]
    return found[0] if len(found) == 1 and not re.search("deaths|number|reduction", key) else None


def _dated_columns(table: TextTable) -> dict[str, tuple[str, int]]:
    """By column, the key of its block's heading and its year: `Male 1990`, `U5MR.1990`, 1990.5."""
    found = {}
    for column, title in table.titles.items():
        if match := re.fullmatch(
            r"(.*?)_?((?:19|20)\d\d)", names.key(str(year_in(title) or title))
        ):
            found[column] = match[1], int(match[2])
    return found


class _Igme(survey.SurveyFormat):
    """Years across, perhaps in blocks by sex or by rate, and a row for each end of the interval."""

    title = "a workbook of the UN's child mortality group (IGME)"

    def recognises(self, header: Sequence[str]) -> bool:
        has_bounds = any(re.fullmatch(r"uncertainty(_bounds?)?", name) for name in header)
        has_place = not {"iso_code", "country", "country_name"}.isdisjoint(header)
        return has_bounds and has_place and {"parameter", "indicator"}.isdisjoint(header)

    def titles(self, table: TextTable) -> list[str]:
        return list(table.above[:2]) or ["no title"]

    def strata(self, table: TextTable, wanted: Wanted) -> list[Stratum]:
        places = country_codes.locations(table, wanted, table.find("country", "country_name"))
        return [
            Stratum(place, aside="" if bound in _BOUNDS else "no median or bound")
            for place, bound in zip(places, self._bounds(table), strict=True)
        ]

    def _bounds(self, table: TextTable) -> Column:
        return table.read(next(e for e in table.columns if e.startswith("uncertainty")), names.key)

    def _rate(self, table: TextTable, wanted: Wanted) -> str | None:
        """The rate that the sheet's name or its title gives; None for another table of IGME's."""
        lines = [table.name.partition(", sheet ")[2], *table.above[:3]]
        if re.search("deaths|number", names.key(" ".join(lines))):
            return None
        if found := next(filter(None, map(_rate_in, lines)), None):
            return found
        return wanted.parameter if wanted.parameter in _RATES and not table.above else None

    def _columns(self, table: TextTable, wanted: Wanted) -> dict[tuple[str, int], dict[str, str]]:
        """By rate and year, its column for each sex. Both sexes together are blank."""
        dated, of_sheet = _dated_columns(table), self._rate(table, wanted)
        if not (of_sheet or table.above or any(_rate_in(block) for block, _ in dated.values())):
            raise InputError(
                f"{table.name} is {self.title}, but has lost the title that names its rate. Give "
                f"it as NAME=FILE, such as under_five_mortality_rate={table.name}."
            )
        table.seen.update(dated)
        found = defaultdict[tuple[str, int], dict[str, str]](dict)
        for column, (block, year) in dated.items():
            if rate := _rate_in(block):
                found[rate, year][""] = column
            elif of_sheet and block in (*_BOTH, "male", "female"):
                found[of_sheet, year]["" if block in _BOTH else block] = column
        return {k: v for k, v in found.items() if "" in v or len(v) == 2}

    def _rows(self, table: TextTable, wanted: Wanted) -> dict[str, dict[str, int]]:
        """By place, the positions of its median and of the ends of its interval."""
        rows = zip(self.strata(table, wanted), self._bounds(table), strict=True)
        found = defaultdict[str, dict[str, int]](dict)
        for at, (stratum, bound) in enumerate(rows):
            if bound in _BOUNDS and found[stratum.country].setdefault(bound, at) != at:
                raise InputError(f"{table.place(at)} is its country's second {bound}. Keep one.")
        return {place: each for place, each in found.items() if "median" in each}

    def observations(self, table: TextTable, wanted: Wanted) -> list[Observation]:
        by_figure, found = self._columns(table, wanted), []
        read = [column for each in by_figure.values() for column in each.values()]
        values = dict(zip(read, table.numbers(*read).T.tolist(), strict=True))
        for place, rows in self._rows(table, wanted).items():
            others = tuple(row for bound, row in rows.items() if bound != "median")
            for (rate, year), by_sex in by_figure.items():
                ends = {
                    sex: [values[column][rows[e]] if e in rows else math.nan for e in _BOUNDS]
                    for sex, column in by_sex.items()
                }
                mean, lower, upper = ends.get("") or _of_both_sexes(table, place, ends)
                each = Observation(
                    rows["median"], series.KnownSeries(rate), year, mean, lower, upper
                )
                found.append(
                    each._replace(level_percent=90, is_derived="" not in ends, other_rows=others)
                )
        return found


def _of_both_sexes(table: TextTable, place: str, ends: dict[str, list[float]]) -> list[float]:
    """The boys' and girls' rates, weighted by births. Their errors are taken to go together."""
    country = country_named(place)
    ratio = world.indicator("sex_ratio_at_birth", country) if country else None
    boys = ratio.mean if ratio else _USUAL_SEX_RATIO
    table.account.note(
        f"{table.name} has no rate for both sexes, so the boys' and the girls' are weighted by the "
        "country's sex ratio at birth",
        SAID,
    )
    pairs = zip(ends["male"], ends["female"], strict=True)
    return [(boys * male + female) / (boys + 1) for male, female in pairs]


COVERAGE, IGME = _Coverage(), _Igme()
