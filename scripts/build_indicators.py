"""Rebuild configs/inputs/indicators.csv from the publishers' figures in data/indicators/.

    python scripts/build_indicators.py

docs/sources.md gives each source, and the rules that are applied here.
"""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from scipy.special import expit, logit

from sweep.inputs.dimensions import AGE_STARTS
from sweep.inputs.terms import source_rows

ROOT = Path(__file__).parent.parent
TARGET = ROOT / "configs" / "inputs" / "indicators.csv"
COLUMNS = "place indicator year value lower upper level grade interval_grade source terms".split()
Row = dict[str, str]
# By indicator, then by place. A figure by age has its values in one cell.
Figures = dict[str, dict[str, Row]]

# The percent level of a source's intervals, where it is not 95.
LEVELS = {"mmeig2025": "80", "mmeig2025_wdi": "80", "igme_stillbirth": "90", "igme_neonatal": "90"}
# These have the relative interval of an earlier edition.
DERIVED_INTERVALS = ("mmeig2025_wdi", "igme_stillbirth")
DERIVED = """gbd21 gbd21_loss gbd21_yld gbd2016_all_cause_ylds perin2022_pooled pooled pooled_gbd
    who_lbw_predicted who_preterm_predicted""".split()
# Indicators that keep their source's interval. The others' is not drawn, or is assumed at run time.
WITH_INTERVAL = """maternal_mortality_ratio stillbirth_rate neonatal_mortality_rate low_bmi preterm
    low_birth_weight ifa_preterm_or mms_preterm_rr mms_very_preterm_rr""".split()
# Predictions whose published interval is too wide to say anything, such as 2% to 40%.
USELESS_INTERVALS = {"low_birth_weight": ("AFG", "PAK"), "preterm": ("AFG", "BTN")}


def read_figures() -> Figures:
    """The source tables' rows. The first and last age groups stand for any beyond them."""
    figures: Figures = defaultdict(dict)
    by_age: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    for file in sorted((ROOT / "data" / "indicators").glob("*.csv")):
        for row in csv.DictReader(file.read_text("utf-8").splitlines()):
            name = row["indicator"]
            if name == "infant_death_rate":
                name = f"{name}_{row['sex']}"
            figures[name][row["place"]] = row
            if row["age_start"] and int(row["age_start"]) >= AGE_STARTS[0]:
                by_age[name, row["place"]][int(row["age_start"])] = row["value"]
    for (name, place), values in by_age.items():
        if len(values) > 1:
            ages = (min(max(age, min(values)), max(values)) for age in AGE_STARTS)
            figures[name][place]["value"] = " ".join(values[age] for age in ages)
    return dict(figures)


def graded(name: str, row: Row) -> Row:
    """A source's row with its grades, and its interval if that is used."""
    source = row["source"]
    found = row | {"grade": "derived" if source in DERIVED else "published"}
    if name not in WITH_INTERVAL or not row["lower"]:
        return found | {"lower": "", "upper": ""}
    interval_grade = "derived" if source in DERIVED_INTERVALS else "published"
    return found | {"level": LEVELS.get(source, "95"), "interval_grade": interval_grade}


def value(row: Row) -> float:
    return float(row["value"])


def derived(row: Row, *values: float) -> Row:
    """The row with values that we have worked out."""
    return row | {"value": " ".join(f"{each:.6g}" for each in values), "grade": "derived"}


def assumed(row: Row, lower: float, upper: float) -> Row:
    """The row with an assumed interval."""
    return row | {"lower": f"{lower:.6g}", "upper": f"{upper:.6g}", "interval_grade": "assumed"}


def logit_width(row: Row) -> float:
    """The width of a share's interval, in log odds."""
    return float(logit(float(row["upper"])) - logit(float(row["lower"])))


def with_logit_width(row: Row, width: float, grade: str) -> Row:
    """The row with a 95% interval of this width in log odds, centred on its value."""
    lower, upper = (f"{expit(logit(value(row)) + side * width / 2):.4g}" for side in (-1, 1))
    return row | {"lower": lower, "upper": upper, "level": "95", "interval_grade": grade}


def set_intervals(table: Figures, figures: Figures) -> None:
    """Give anemia the width of an earlier edition, and replace the useless intervals."""
    for name in ("anemia_pregnant", "anemia_nonpregnant"):
        del table[f"{name}_earlier"]
        widths = {k: logit_width(row) for k, row in figures[f"{name}_earlier"].items()}
        usual = median(widths.values())
        for place, row in table[name].items():
            width, grade = widths.get(place, usual), "derived" if place in widths else "assumed"
            table[name][place] = with_logit_width(row, width, grade)
    for name, places in USELESS_INTERVALS.items():
        others = (row for place, row in table[name].items() if place not in places)
        width = median(logit_width(row) for row in others if row["grade"] == "derived")
        table[name] |= {k: with_logit_width(table[name][k], width, "assumed") for k in places}


def set_children(table: Figures) -> None:
    """Make risks among survivors of the rates per live birth, and assume the intervals."""
    rates = [table.pop(f"{age}_mortality") for age in ("neonatal", "infant", "under_five")]
    table["child_death_risk"] = {}
    for place, row in rates[-1].items():
        month, year, five = (1 - value(each[place]) for each in rates)
        risks = derived(row, 1 - year / month, 1 - five / year)
        # The interval of a figure by age is a factor on it.
        table["child_death_risk"][place] = assumed(risks, 0.8, 1.25)
    table["severe_wasting_share"] = {}
    for place, row in table.pop("severe_wasting").items():
        # A survey that found no severe case does not show that there is none.
        share = max(0.01, value(row) / value(table["wasting"][place]))
        table["severe_wasting_share"][place] = assumed(
            derived(row, share), share / 1.4, share * 1.4
        )
    for name, lower, upper in (("wasting", 1 / 1.4, 1.4), ("stunting", 0.9, 1.1)):
        for place, row in table[name].items():
            table[name][place] = assumed(row, value(row) * lower, value(row) * upper)


def set_prices(table: Figures) -> None:
    """Turn international dollars of 2010 into USD of 2023, and fill the thresholds' gaps."""
    levels, inflation = table.pop("price_level_2010"), 100 / value(table.pop("gdp_deflator")["USA"])
    for name in ("inpatient_day", "outpatient_visit"):
        table[f"{name}_cost"] = {
            place: derived(row, value(row) * value(levels[place]) * inflation) | {"year": "2023"}
            for place, row in table.pop(name).items()
            if place in levels
        }
    per_daly = table["threshold_daly_gdp_share"]
    table["threshold_daly_gdp_share"] = table.pop("threshold_qaly_gdp_share") | per_daly


def rows() -> Iterator[Row]:
    """The shipped table's rows."""
    figures = read_figures()
    table = {name: {k: graded(name, v) for k, v in each.items()} for name, each in figures.items()}
    set_intervals(table, figures)
    set_children(table)
    set_prices(table)
    terms = {row["source"]: row["terms"] for row in source_rows()}
    for place, name in sorted((place, name) for name, each in table.items() for place in each):
        row = table[name][place]
        yield row | {"indicator": name, "terms": terms[row["source"]]}


def text() -> str:
    """The content of the shipped table."""
    writer = csv.DictWriter(
        out := io.StringIO(), COLUMNS, extrasaction="ignore", lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows(rows())
    return out.getvalue()


if __name__ == "__main__":
    TARGET.write_bytes(text().encode())
