"""Rebuild configs/inputs/portfolio/ from data/portfolio/.

    python scripts/build_portfolio_tables.py [FOLDER]

It packs the figures by country into one line each, so that a run parses only its own countries.
It also fills the column `terms` of interventions.csv and effects.csv from sources.csv. Those three
tables are edited in place.
"""

import csv
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

ROOT = Path(__file__).parent.parent
FULL, SHIPPED = ROOT / "data" / "portfolio", ROOT / "configs" / "inputs" / "portfolio"
Row = dict[str, str]


def read(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write(path: Path, rows: list[Row]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def terms_of(sources: str, terms: Mapping[str, str]) -> str:
    """The terms of use of sources that are listed as `a;b`."""
    if unknown := set(sources.split(";")) - set(terms):
        sys.exit(f"sources.csv lacks {', '.join(sorted(unknown))}. Add a row for each.")
    return "; ".join(dict.fromkeys(terms[each] for each in sources.split(";")))


def by_country(rows: Iterable[Row], terms: Mapping[str, str]) -> list[Row]:
    """A column for each indicator. A cell is `value lower upper year grade source`.

    The grade is given by its first letter, and a field that is blank stays blank.
    """
    packed: dict[str, Row] = defaultdict(dict)
    for row in rows:
        terms_of(row["source"], terms)
        numbers = (row.get(key, "") for key in ("value", "lower", "upper", "year"))
        packed[row["iso3"]][row["indicator"]] = " ".join([*numbers, row["grade"][0], row["source"]])
    return [{"iso3": iso3, **cells} for iso3, cells in packed.items()]


def series_by_country(rows: Iterable[Row], terms: Mapping[str, str]) -> list[Row]:
    """A column for each indicator. A cell is `year:value ...`, and then its sources as `a;b`."""
    series: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        terms_of(row["source"], terms)
        series[row["iso3"]][row["indicator"]].append(row)

    def cell(years: list[Row]) -> str:
        sources = ";".join(dict.fromkeys(each["source"] for each in years))
        return " ".join([*(f"{each['year']}:{each['value']}" for each in years), sources])

    return [
        {"iso3": iso3, **{name: cell(years) for name, years in each.items()}}
        for iso3, each in series.items()
    ]


def build(folder: Path) -> None:
    terms = {row["source"]: row["terms"] for row in read(SHIPPED / "sources.csv")}
    for name in ("interventions.csv", "effects.csv"):
        rows = read(SHIPPED / name)
        write(folder / name, [row | {"terms": terms_of(row["source"], terms)} for row in rows])
    figures = [*read(FULL / "countries.csv"), *read(FULL / "need.csv")]
    write(folder / "countries.csv", by_country(figures, terms))
    write(folder / "years.csv", series_by_country(read(FULL / "years.csv"), terms))


if __name__ == "__main__":
    build(Path(sys.argv[1]) if len(sys.argv) > 1 else SHIPPED)
