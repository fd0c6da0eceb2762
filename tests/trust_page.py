"""Write the measured tables of docs/trust.md: `make docs`."""

import re

import sweep
from sweep.analysis import measures
from sweep.analysis.readings import readings
from sweep.display import text
from sweep.display.evidence import readings_section, trials_section
from sweep.store.read import open_results
from tests.conftest import ROOT
from tests.reference_page import table

PAGE = ROOT / "docs" / "trust.md"
# doi:10.1093/jn/nxz052, with Cochrane's effects.
KASHI = ["Kashi et al. 2019", "4,391", "41.5", "63%"]


def run(country):
    return open_results(sweep.run(locations=country, method="expected", draws=300))


def markdown(section):
    header, *rows = section.rows
    blanks = [""] * (len(header) - 1)
    return table(header, [row if len(row) > 1 else [f"**{row[0]}**", *blanks] for row in rows])


def beside_kashi():
    results = run("pakistan")
    found, rows = readings(results, ["pakistan"]), []
    pregnancies = measures.by_draw(results, "pakistan", results.model.measures["pregnancies"])
    for name, amounts in found.amounts.items():
        step, dalys = found.step(name, "ifa", "mms"), amounts[2:].mean(axis=1)
        averted = dalys[:, results.position("ifa")] - dalys[:, results.position("mms")]
        both = (1e5 * averted / pregnancies.mean(), step.usd_per_daly)
        cells = (f"{text.rounded(a, 2)} ({text.rounded(b, 2)})" for a, b in both)
        rows.append([f"Ours, {name}", *cells, f"{step.chance_of_good:.0%}"])
    header = ["", "DALYs averted per 100,000 pregnancies", "USD per DALY", "Chance of any good"]
    return table(header, [*rows, KASHI])


def page():
    ethiopia = run("ethiopia")
    tables = {
        "readings": markdown(readings_section(ethiopia, ["ethiopia"])),
        "trials": markdown(trials_section(ethiopia, "ethiopia")),
        "kashi": beside_kashi(),
    }
    return re.sub(
        r"(?m)^(<!-- table: (\w+) -->\n)(\|.*\n)*",
        lambda match: f"{match[1]}{tables[match[2]]}\n",
        PAGE.read_text("utf-8"),
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
