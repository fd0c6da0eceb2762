"""Pin the checked-out release: its surface, its stores, and what it printed from them.

Run it once, at the release's commit. Never run it again for that name.
"""

import contextlib
import json
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from tests.conftest import DATA, cli
from tests.releases.surface import surface

_SAMPLED, _EXPECTED = "--draws 2 --seeds 2 --cohort-size 20000", "--draws 3 --method expected"
_OWN = "--set 'scenarios={iv_iron: {low_bmi: {bep: 0.5, mms: baseline}}, spare: {}}'"
_OWN_CARE = "--set 'scenarios.own.coverage={cpap: 0.8, facility: 0.7}'"
_DISTRICTS = "--set based_on=kenya --inputs districts.csv"
RUNS = {
    "nutrition": f"--location ethiopia {_SAMPLED}",
    "nutrition-expected": f"--location nigeria --location pakistan {_EXPECTED}",
    "nutrition-ihme": f"--location ethiopia --preset ihme {_SAMPLED}",
    "nutrition-births": "--location pakistan --draws 2 --seeds 2 --cohort-size 60 --births",
    "complications": f"--location ethiopia --model complications {_SAMPLED}",
    "complications-expected": f"--location nigeria --model complications {_EXPECTED}",
    "open-cohort": f"--location pakistan --model open-cohort {_SAMPLED}",
    "borrowed": "--location Kenya --inputs survey.csv --set borrow_from=ethiopia "
    f"{_OWN} {_SAMPLED}",
    "own-figures": f"--location 'Ivory Coast' --inputs country.csv {_EXPECTED}",
    "care": f"--location kenya --model care {_EXPECTED}",
    "care-sampled": f"--location ethiopia --model care --method sample {_SAMPLED} {_OWN_CARE}",
    "children": f"--location kenya --children {_EXPECTED}",
    "district": f'--location "Murang\'a" --location Ségou --location बांदा {_DISTRICTS} {_EXPECTED}',
    "group": f"--location oceania {_EXPECTED}",
}
# Each is given a store, and prints CSV.
READERS = {
    "summary": "summary",
    "averted": "summary --versus baseline --by age_group --per 1000",
    "precision": "precision",
    "economics": "economics --budget 1e7 --discount-rate 0.03",
    "drivers": "drivers",
}


def _write_inputs():
    Path("survey.csv").write_text(
        "location,parameter,mean,lower,upper\nkenya,stillbirth_ratio,0.02,0.015,0.025\n"
    )
    Path("districts.csv").write_text(
        "location,parameter,mean\n"
        + "".join(
            f"{name},live_births,{births}\n{name},neonatal_mortality_rate,{rate}\n"
            for name, births, rate in (
                ("Murang'a", 24e3, 18),
                ("Ségou", 9e4, 31),
                ("बांदा", 4e4, 26),
            )
        ),
        "utf-8",
    )
    rows = cli("inputs", "--location", "nigeria", "--format", "csv").out.splitlines()
    # Without the figures that a country may lack.
    own = [row for row in rows[1:] if row.startswith("nigeria") and "anc1" not in row]
    Path("country.csv").write_text(
        "\n".join([rows[0], *(row.replace("nigeria", "Ivory Coast", 1) for row in own)])
    )


def record(release):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        _write_inputs()
        Path("surface.txt").write_text("\n".join(surface()), "utf-8")
        Path("commands.json").write_text(json.dumps({"runs": RUNS, "readers": READERS}, indent=1))
        for name, flags in RUNS.items():
            outcome = cli("run", *shlex.split(flags), "--out", f"{name}.zarr")
            assert outcome.status == 0, outcome.err
            for reader, command in READERS.items():
                printed = cli(*command.split(), f"{name}.zarr", "--format", "csv")
                if printed.status == 0 and (reader != "averted" or "-" not in name):
                    Path(f"{name}.{reader}.csv").write_text(printed.out, "utf-8")
        for lock in Path().glob(".*"):
            lock.unlink()
        shutil.make_archive(str(DATA / "releases" / release), "xztar")


if __name__ == "__main__":
    record(sys.argv[1])
