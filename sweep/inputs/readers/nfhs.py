"""The fact sheets of India's National Family Health Survey (NFHS), by district or by state."""

import re
from collections.abc import Sequence

import numpy as np

from sweep.inputs.assemble.entries import Wanted
from sweep.inputs.explain.account import SAID
from sweep.inputs.files.tables import TextTable
from sweep.inputs.files.text import unbracketed
from sweep.inputs.places import names
from sweep.inputs.readers import series, survey
from sweep.inputs.readers.labels import is_everybody
from sweep.inputs.readers.observations import Observation
from sweep.inputs.readers.survey import Stratum

# The year in which each round's fieldwork ended. A state's `total` is of the fifth round.
_YEARS = {"nfhs5": 2021, "total": 2021, "nfhs4": 2016}
# The codes of ISO 3166-2, with those that it or the fact sheets have had besides.
_STATES = {
    code: name
    for codes, _, name in (
        each.strip().partition(" ")
        for each in """AN Andaman and Nicobar Islands, AP Andhra Pradesh, AR Arunachal Pradesh,
        AS Assam, BR Bihar, CH Chandigarh, CG/CT Chhattisgarh, DL Delhi, GA Goa, GJ Gujarat,
        DD/DH Dadra and Nagar Haveli and Daman and Diu, HP Himachal Pradesh, HR Haryana,
        JH Jharkhand, JK Jammu and Kashmir, KA Karnataka, KL Kerala, LA/LH Ladakh, LD Lakshadweep,
        MH Maharashtra, ML Meghalaya, MN Manipur, MP Madhya Pradesh, MZ Mizoram, NL Nagaland,
        OD/OR Odisha, PB Punjab, PY Puducherry, RJ Rajasthan, SK Sikkim, TG/TS Telangana,
        TN Tamil Nadu, TR Tripura, UK/UT Uttarakhand, UP Uttar Pradesh, WB West Bengal""".split(",")
    )
    for code in codes.split("/")
}


def _series(title: str) -> series.KnownSeries | None:
    """`34. Mothers ... tetanus9 (%)` has its own number before it, and a footnote's after."""
    title = re.sub(r"^\d+\s*\.\s*", "", title)
    return series.named(re.sub(r"(?<=[a-z)])\d\d?(,\s*\d+)*\s*(?=\(%\)$|$)", " ", title))


class _FactSheets(survey.SurveyFormat):
    title = "a table of India's NFHS fact sheets"
    SYNONYMS = {  # noqa: RUF012
        "nfhs5": r"nfhs_?5(_2019_2[01])?",
        "nfhs4": r"nfhs_?4(_2015_16)?",
        "state": r"state_(name|ut)",
        "district": r"district_name",
    }
    whom = ("district", "state")
    usual = r"flag_\w+|urban|rural|unnamed_1"

    def recognises(self, header: Sequence[str]) -> bool:
        rounds = "|".join(self.SYNONYMS[each] for each in ("nfhs5", "nfhs4"))
        has_round = any(re.fullmatch(rounds, name) for name in header)
        has_place = any(name.startswith(("state", "district")) for name in header)
        return "indicator" in header and has_round and has_place

    def titles(self, table: TextTable) -> list[str]:
        return table.distinct("indicator")

    def strata(self, table: TextTable, wanted: Wanted) -> list[Stratum]:
        india, districts = wanted.label("india"), table.read("district")
        states = table.read("state", lambda cell: _STATES.get(names.key(cell).upper(), cell))
        has_districts = not all(map(is_everybody, set(districts)))

        def stratum(state: str, district: str) -> Stratum:
            if not is_everybody(district):
                return Stratum(india, district, (("state", state),) if state else ())
            if names.key(state) in ("india", "all_india"):
                return Stratum(india)
            if has_districts or not state:
                return Stratum(india, aside="it names no district")
            return Stratum(india, state)

        pairs = list(zip(states, districts, strict=True))
        found = {pair: stratum(*pair) for pair in set(pairs)}
        return [found[pair] for pair in pairs]

    def observations(self, table: TextTable, wanted: Wanted) -> list[Observation]:
        held, found = table.read("indicator", _series), list[Observation]()
        for column in (each for each in _YEARS if each in table.columns):
            years = [_YEARS[column]] * len(table)
            found += survey.measured(_without_marks(table, column), held, years, column)
        flags = table.read(table.find("flag_nfhs5", "flag_total"), lambda cell: "25-49" in cell)
        if len(few := table.part(flags.astype(bool) & np.array([bool(e) for e in held], bool))):
            table.account.note(
                f"{table.name}: {len(few):,} of its figures rest on only 25 to 49 people, such as "
                f"that of {few.place(0)}",
                SAID,
            )
        return found


def _without_marks(table: TextTable, column: str) -> TextTable:
    """The sheets put a figure from few people in brackets, and print * for one from too few."""
    cells = table.read(column, lambda cell: "" if cell == "*" else unbracketed(cell))
    return table.with_column(column, cells)


FACT_SHEETS = _FactSheets()
