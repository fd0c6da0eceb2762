"""Rewrite DATA-TERMS.md from terms.csv and every sources.csv in configs/inputs/.

python scripts/build_data_terms.py
"""

import textwrap
from collections import defaultdict
from pathlib import Path

from sweep.inputs.terms import source_rows, terms

TARGET = Path(__file__).parent.parent / "DATA-TERMS.md"
OPENING = (
    "draw-sweeper's code is under the BSD-3-Clause licence. The figures that come with it are not: "
    "each keeps its publisher's terms, which also bear on results made from it. Most are taken "
    "from public copies, and we have converted, combined or rounded many. No publisher endorses "
    "them. Every parameter names its sources by the keys below, and a results store names the "
    "terms that bear on it in its attribute `data_terms`."
)


def text() -> str:
    """The notice: each kind of terms, and the sources that are under it."""
    keys: dict[str, dict[str, list[str]]] = {name: defaultdict(list) for name in terms()}
    for row in source_rows():
        keys[row["terms"]][row["title"]].append(row["source"])
    blocks = ["# Terms of the data", _wrapped(OPENING)]
    for name, each in terms().items():
        table = [f"| {title} | `{'`, `'.join(own)}` |" for title, own in keys[name].items()]
        if table:
            blocks.append(f"## {each.title}")
            blocks += map(_wrapped, filter(None, (each.notice, each.explanation)))
            blocks.append("\n".join(["| Source | Keys |", "|---|---|", *table]))
    return "\n\n".join(blocks) + "\n"


def _wrapped(paragraph: str) -> str:
    return textwrap.fill(paragraph, 100, break_long_words=False, break_on_hyphens=False)


if __name__ == "__main__":
    TARGET.write_bytes(text().encode())
