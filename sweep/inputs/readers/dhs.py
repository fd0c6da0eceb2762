"""The Demographic and Health Surveys (DHS): the API's table, and STATcompiler's export."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sweep.errors import listing
from sweep.inputs.assemble.entries import Entry, Wanted
from sweep.inputs.explain.account import WARNED
from sweep.inputs.files.tables import TextTable
from sweep.inputs.places import names
from sweep.inputs.readers import country_codes, dhs_regions, dhs_sizes, periods, series, survey
from sweep.inputs.readers.labels import is_everybody
from sweep.inputs.readers.observations import Observation
from sweep.inputs.readers.survey import Stratum

_REGIONS = re.compile(r"(sub_?national_)?(regions?|districts?|provinces?|states?|county)(_\w+)?")
# The categories in which one label, and not `Total`, is the figure for everybody.
_WHOLES = (
    ("source_of_vaccination_information", "either_source"),
    ("five_year_periods", "0_4"),
    ("age_in_months_other_groupings", "0_5"),
)
_YEARS_OF_RECALL = {"one": 1, "two": 2, "three": 3, "five": 5, "ten": 10}


class _Characteristic(NamedTuple):
    """What a row says of whom it is about. A row that is no figure has no year."""

    country: str
    year: int | None
    # Whether its survey is a full DHS. One of malaria or AIDS may have zones of its own.
    is_full: bool
    category: str
    # With two dots before it for each level below the first: `..Turkana`.
    label: str


def _regional_strata(
    table: TextTable, rows: dict[int, _Characteristic], wanted: Wanted
) -> dict[int, Stratum]:
    """The stratum of each of one country's regional rows, which are in the publisher's order.

    The parts are the smallest regions of the latest survey. Older ones serve them by name.
    """
    by_survey = defaultdict[tuple[bool, int], list[int]](list)
    for at, row in rows.items():
        by_survey[row.is_full, row.year or 0].append(at)
    regions = {k: dhs_regions.nested([rows[at].label for at in v]) for k, v in by_survey.items()}
    newest = max(regions, key=lambda each: (each[1] <= (wanted.year or each[1]), each))
    parts, doubtful = dhs_regions.smallest(regions[newest], "characteristicorder" in table.columns)
    country, is_nested = next(iter(rows.values())).country, any(each.parent for each in parts)
    is_ours = country in wanted.locations or not (wanted.locations or wanted.based_on)
    if doubtful and is_ours and not survey.is_of_countries(wanted):
        table.account.note(
            f"{table.name} does not show which regions lie within {listing(doubtful)}, so only "
            "those with dots before their names are read. If one of these holds none, put two "
            "dots before its name",
            WARNED,
        )
    other = Stratum(country, aside=dhs_regions.NO_PART)
    found = {}
    for key, held in regions.items():
        for at, part in zip(by_survey[key], dhs_regions.matched(held, parts), strict=True):
            groups = (("region", part.parent or part.name),) if part and is_nested else ()
            found[at] = Stratum(country, part.name, groups) if part else other
    return found


def _is_total(row: _Characteristic) -> bool:
    labels = names.key(row.category), names.key(row.label)
    return labels in _WHOLES or all(map(is_everybody, labels))


def _strata(
    table: TextTable, rows: Sequence[_Characteristic], order: Sequence[int], wanted: Wanted
) -> list[Stratum]:
    """Whom each row is about. A country that has regions in the table is not split by wealth."""
    found, regional = [], defaultdict[str, dict[int, _Characteristic]](dict)
    for at in order:
        if rows[at].year and _REGIONS.fullmatch(names.key(rows[at].category)):
            regional[rows[at].country][at] = rows[at]
    for row in rows:
        if row.year is None:
            found.append(Stratum(row.country, aside="tags, definitions or the citation"))
        elif _is_total(row):
            found.append(Stratum(row.country))
        elif not re.search("wealth|quintile", names.key(row.category)):
            found.append(survey.one_group(row.country))
        elif row.country in regional:
            reason = "the regions are read. To run the wealth fifths, give a file without regions"
            found.append(Stratum(row.country, aside=reason))
        else:
            found.append(survey.fifth(row.country, row.label))
    for held in regional.values():
        for at, stratum in _regional_strata(table, held, wanted).items():
            found[at] = stratum
    return found


def _length_of_recall(label: str) -> int:
    """5 for `Five years preceding the survey`, and 12 for the ages `12-23`. Others come last."""
    first = names.key(label).partition("_")[0]
    if is_everybody(label):
        return 0
    return int(first) if first.isdecimal() else _YEARS_OF_RECALL.get(first, 99)


def _is_full(survey_name: str) -> bool:
    return not re.search("MIS|AIS|EIP|EIS", survey_name.upper())


class _Api(survey.SurveyFormat):
    """A row for each figure. Its headings may be written with spaces, or without."""

    title = "a table from the DHS Program"
    SYNONYMS = {  # noqa: RUF012
        name.replace("_", ""): name
        for name in """country_name survey_year survey_id indicator_id characteristic_category
        characteristic_label characteristic_order by_variable_label is_preferred
        denominator_weighted ci_low ci_high""".split()
    }
    whom = ("characteristiclabel",)
    usual = (
        r"location|precision|dhs_country_?code|indicator_?(order|type)|"
        r"is_?total|\w*id|survey_?(year_?label|type|name)|denominator\w+|level_?rank"
    )

    def recognises(self, header: Sequence[str]) -> bool:
        joined = {name.replace("_", "") for name in header}
        is_by_group = {"characteristiclabel", "surveyyear", "indicator"} <= joined
        return "value" in joined and (is_by_group or {"indicatorid", "surveyyear"} <= joined)

    def titles(self, table: TextTable) -> list[str]:
        return [e for e in table.distinct(table.find("indicator", "indicatorid")) if e[0] != "#"]

    def _years(self, table: TextTable) -> list[int | None]:
        def year(cell: str) -> int | None:
            return None if cell.startswith("#") else periods.last_year(cell)

        return list(table.read("surveyyear", year))

    def _series(self, table: TextTable) -> list[series.KnownSeries | None]:
        return list(map(series.named, table.read("indicatorid"), table.read("indicator")))

    def strata(self, table: TextTable, wanted: Wanted) -> list[Stratum]:
        cells = (
            country_codes.locations(table, wanted, table.find("countryname", "country")),
            self._years(table),
            table.read("surveyid", _is_full),
            table.read("characteristiccategory"),
            table.read("characteristiclabel"),
        )
        rows = [_Characteristic(*each) for each in zip(*cells, strict=True)]
        if not table.find("characteristiccategory"):
            rows = [e if is_everybody(e.label) else _with_category(e) for e in rows]
        ranks = table.read("characteristicorder", lambda cell: re.sub(r"\D", "", cell).zfill(12))
        found = _strata(table, rows, np.argsort(ranks, kind="stable").tolist(), wanted)
        figures = list(zip(rows, table.read("indicatorid"), table.read("indicator"), strict=True))
        recalls, best = self._recalls(table), dict[object, tuple[bool, int]]()
        for figure, recall in zip(figures, recalls, strict=True):
            best[figure] = min(recall, best.get(figure, recall))
        is_best = [recall == best[figure] for figure, recall in zip(figures, recalls, strict=True)]
        is_run = [not e.aside and (e.country in wanted.locations or bool(e.name)) for e in found]
        self._review_labels(table.part(np.logical_and(is_best, is_run)))
        reason = "another row has the preferred period of recall, or a shorter one"
        return [
            each if is_kept else Stratum(each.country, aside=reason)
            for each, is_kept in zip(found, is_best, strict=True)
        ]

    def _review_labels(self, table: TextTable) -> None:
        """Warn of a `ByVariableLabel` that is no period of recall, nor a vaccine's usual ages."""
        for label, each in dict.fromkeys(
            zip(table.read("byvariablelabel"), self._series(table), strict=True)
        ):
            ages = "24_35" if each and each.figure == "measles_second_dose" else "12_23"
            if each and not (is_everybody(label) or re.search(f"year|{ages}", names.key(label))):
                table.account.note(
                    f"{table.name}: the column '{table.titles['byvariablelabel']}' says that "
                    f"{each.figure} is only for '{label[:40]}', but it is taken for everybody",
                    WARNED,
                )

    def _recalls(self, table: TextTable) -> list[tuple[bool, int]]:
        """By row, whether DHS prefers another, and its period: it may prefer two at once."""
        others = table.read("ispreferred", lambda cell: names.key(cell) in ("0", "0_0", "false"))
        return list(zip(others, table.read("byvariablelabel", _length_of_recall), strict=True))

    def observations(self, table: TextTable, wanted: Wanted) -> list[Observation]:
        years = [each or 0 for each in self._years(table)]
        return survey.measured(table, self._series(table), years, "value", "cilow", "cihigh")

    def sizes(
        self, table: TextTable, wanted: Wanted, strata: Sequence[Stratum]
    ) -> dict[Stratum, Entry]:
        figures = [each.figure if each else "" for each in self._series(table)]
        return dhs_sizes.sizes(table, wanted, strata, figures, [e or 0 for e in self._years(table)])


def _with_category(row: _Characteristic) -> _Characteristic:
    """A row of a table that has lost its column of categories."""
    is_fifth = survey.fifth(row.country, row.label).name
    return row._replace(
        category="Wealth" if is_fifth else "Region" if "." in row.label else "Other"
    )


class _StatCompiler(survey.SurveyFormat):
    """A row for each survey and group, and a column for each indicator, under its title."""

    title = "an export of the DHS Program's STATcompiler"
    whom = ("characteristic",)
    SYNONYMS = {"country": "pays", "survey": "enquete", "characteristic": "caracteristique"}  # noqa: RUF012

    def recognises(self, header: Sequence[str]) -> bool:
        has_labels = any(
            set(each) <= set(header) for each in (self.SYNONYMS, self.SYNONYMS.values())
        )
        return has_labels and "value" not in header

    def titles(self, table: TextTable) -> list[str]:
        return [title for name, title in table.titles.items() if name not in self.SYNONYMS]

    def strata(self, table: TextTable, wanted: Wanted) -> list[Stratum]:
        rows = []
        places = country_codes.locations(table, wanted, "country")
        has_figures = table.read("characteristic") != ""
        years = np.full(len(table), None, object)
        years[has_figures] = table.part(has_figures).read("survey", periods.last_year)
        cells = zip(places, years, table.read("survey"), table.read("characteristic"), strict=True)
        for place, year, name, characteristic in cells:
            category, _, label = map(str.strip, characteristic.partition(":"))
            rows.append(_Characteristic(place, year, _is_full(name), category, label))
        return _strata(table, rows, range(len(rows)), wanted)

    def observations(self, table: TextTable, wanted: Wanted) -> list[Observation]:
        years, found = table.read("survey", periods.last_year), []
        for column, title in table.titles.items():
            if each := series.named(title) or self._in_french(table, title):
                found += survey.measured(table, [each] * len(table), years, column)
            elif not re.search("[a-df-z]{3}", " ".join(table.columns[column][table.selected])):
                # It is another indicator's, and holds no labels.
                table.seen.add(column)
        return found

    def _in_french(self, table: TextTable, title: str) -> series.KnownSeries | None:
        """We have no list of its French titles, so they are read as an analyst's would be."""
        is_french = names.key(table.titles["survey"]) == self.SYNONYMS["survey"]
        found = series.typed(title) if is_french else None
        return found and series.given_as(found.figure)


API, STATCOMPILER = _Api(), _StatCompiler()
