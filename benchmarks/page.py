"""The size of the page to explore, and the time that it takes to redraw. It needs Chromium."""

from pathlib import Path

from benchmarks.measure import command, show
from tests.browser import browsing

_REDRAW_MS = """() => Math.max(...[1, 2, 3, 4, 5].map((step) => {
  const field = document.getElementById("budget"), start = performance.now();
  field.value = step * 1e7;
  field.dispatchEvent(new Event("input", { bubbles: true }));
  document.body.getBoundingClientRect();
  return performance.now() - start;
}))"""
_RUNS = {
    "one country, with children": "--location nigeria --method expected --children",
    "one country's care": "--location kenya --model care",
    "the world": "world",
}


def page(folder: Path, smoke: bool) -> None:
    """`make bench ARGS=page`."""
    print("The page to explore: its size, and the slowest of five redraws")
    store, file = folder / "s.zarr", folder / "page.html"
    for what, run in list(_RUNS.items())[: 1 if smoke else None]:
        command("run", *run.split(), *["--draws", 2] * smoke, "--overwrite", "--out", store)
        command("explore", store, "--out", file)
        with browsing(file) as opened:
            show(what, f"{file.stat().st_size / 1e6:5.2f} MB  {opened.evaluate(_REDRAW_MS):.0f} ms")
