"""Write the manual's measured tables, its limits and its page of interventions: `make docs`."""

import re
from functools import cache

import pandas as pd

import sweep
from sweep.analysis import measures
from sweep.analysis.economics.frontier import AVERTED
from sweep.analysis.economics.readings import readings
from sweep.analysis.external_figures import outside_figures
from sweep.display.tables.evidence import readings_table, trials_table
from sweep.display.words import numbers
from sweep.store.read import open_results
from tests.conftest import ROOT
from tests.manual import limits_pages, portfolio_pages
from tests.manual.reference_page import table

PAGES = [
    ROOT / "docs" / f"{name}.md"
    for name in ("trust", "care", "portfolio-comparisons", "portfolio-sources")
]
# doi:10.1093/jn/nxz052, with Cochrane's effects.
KASHI = ["Kashi et al. 2019", "4,391", "41.5", "63%"]


@cache
def run(country):
    return open_results(sweep.run(locations=country, method="expected", draws=300))


def markdown(found):
    header, rows = [each.heading for each in found.columns], found.texts()
    blanks = [""] * (len(header) - 1)
    return table(header, [row if len(row) > 1 else [f"**{row[0]}**", *blanks] for row in rows])


def beside_kashi():
    results = run("pakistan")
    found, rows = readings(results, ["pakistan"]), []
    pregnancies = measures.total(results, "pakistan", results.model.measures["pregnancies"])
    for name, amounts in found.amounts.items():
        step, dalys = found.step(name, "ifa", "mms"), amounts[:, AVERTED].mean(axis=1)
        averted = dalys[:, results.position("ifa")] - dalys[:, results.position("mms")]
        both = (1e5 * averted / pregnancies.values.mean(), step.ratios)
        cells = (f"{numbers.rounded(a, 2)} ({numbers.rounded(b, 2)})" for a, b in both)
        rows.append([f"Ours, {name}", *cells, f"{step.chance_of_good:.0%}"])
    header = ["", "DALYs averted per 100,000 pregnancies", "USD per DALY", "Chance of any good"]
    return table(header, [*rows, KASHI])


def care_targets():
    scenarios = dict.fromkeys(["baseline", "mms", "iv_iron"])
    scenarios["half_misoprostol"] = {"coverage": {"misoprostol": 0.5}}
    places, options = ["ethiopia", "nigeria", "pakistan"], {"newborn_effect": "birth_size"}
    keys = {"model": "care", "draws": 1, "uncertainty": False, "options": options}
    whole = sweep.run(**keys, locations=places, scenarios=scenarios)
    ours = outside_figures(open_results(whole)).set_index(["location", "measure"])["simulated"]
    ours = ours[~ours.index.duplicated()].to_dict()
    for place in places:
        ds = whole.sel(location=place).squeeze().sum("age_group").compute()
        births = ds["pregnancies"].sum("preterm")
        still = births.sel(outcome=births["outcome"].str.endswith("stillbirth"))
        for name, count in (
            ("stillbirths", still.sum(["outcome", "sex"])),
            ("pph_cases", ds["cases"].sel(cause="postpartum_hemorrhage")),
        ):
            count = count.sum([dim for dim in count.dims if dim != "scenario"]).to_series()
            ours |= {(place, f"{k}_{name}_ratio"): v / count["baseline"] for k, v in count.items()}
        tests = ds["services"].sel(scenario="iv_iron").to_series()
        ours[place, "tests_low_given_screened"] = tests["ferritin_test"] / tests["hemoglobin_test"]
        for sex in ("female", "male"):
            alive = births.sel(scenario="baseline", outcome="live_birth", sex=sex).item()
            deaths = ds["newborn_deaths"].sel(scenario="baseline", sex=sex).to_pandas()
            for period, (_, died) in zip(("early", "late"), deaths.iterrows(), strict=True):
                for cause in ("preterm", "sepsis"):
                    risk = died.filter(like=cause).sum() / alive
                    ours[place, f"{period}_{cause}_death_risk_{sex}"] = risk
                alive -= died.sum()
    targets = pd.read_csv(ROOT / "configs" / "inputs" / "targets.csv")
    rows = [
        [
            each.location.title(),
            each.measure.replace("_", " "),
            *(f"{figure:.3g}" for figure in (ours[each.location, each.measure], each.mean)),
            f"`{each.source}`",
        ]
        for each in targets.itertuples()
        if re.search("mncnh_[frs]|neonatal_causes", each.source)
    ]
    return table(["Country", "Measure", "Ours", "Theirs", "Source"], rows)


TABLES = {
    "readings": lambda: markdown(
        readings_table(run("ethiopia"), readings(run("ethiopia"), ["ethiopia"]))
    ),
    "trials": lambda: markdown(trials_table(run("ethiopia"), "ethiopia")),
    "kashi": beside_kashi,
    "care_targets": care_targets,
    **portfolio_pages.TABLES,
}


def page(path):
    return re.sub(
        r"(?m)^(<!-- table: (\w+) -->\n)(\|.*\n)*",
        lambda match: f"{match[1]}{TABLES[match[2]]()}\n",
        path.read_text("utf-8"),
    )


if __name__ == "__main__":
    for each in PAGES:
        each.write_text(page(each), "utf-8")
    portfolio_pages.INTERVENTIONS_PAGE.write_text(portfolio_pages.interventions_page(), "utf-8")
    limits_pages.write()
