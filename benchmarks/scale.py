"""What limits a large sweep: planning, scheduling, compiling and reading inputs."""

import gzip
import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.measure import Cost, command, show
from sweep.config.resolve import resolve
from sweep.execution.backends import backend
from sweep.execution.tasks import narrowed
from tests.reference.harness import model_and_batch

_FACETS = ("measure", "location", "sex", "age", "cause", "metric")
_USUAL_DRAWS, _LEAST_GAIN = 100, 1.7


@dataclass
class Idle:
    """A task that carries a real block's inputs, and does nothing."""

    batch: Any

    def run(self) -> None:
        return None


def _overhead_ms(cluster: str, tasks: int) -> float:
    _, batch = model_and_batch(draws=10, seeds=10)
    config = resolve(None, cluster=cluster, workers=2)
    with backend(config, None, None) as run:
        for count in (4, tasks):  # the first tasks pay for the workers' imports
            start = time.process_time()
            idle: Any = (Idle(narrowed(batch, [slice(None)] * 3)) for _ in range(count))
            run(idle, lambda task, result: None)
        return 1000 * (time.process_time() - start) / tasks


def _gbd_export(path: Path, rows: int) -> None:
    lines = ["".join(f"{each}_id,{each}_name," for each in _FACETS) + "year,val,upper,lower"]
    for row in range(rows):
        age, year, place = row % 9, 1990 + row // 9 % 32, row // 288
        ages = f"{7 + age},{10 + 5 * age}-{14 + 5 * age} years"
        labels = f"1,Deaths,{place},Place {place},2,Female,{ages},366,Maternal disorders,3,Rate"
        lines.append(f"{labels},{year},{20 + row / 7e5},{30 + row / 7e5},{10 + row / 7e5}")
    path.write_text("\n".join(lines))


def _un_bulk_file(path: Path, places: int) -> int:
    """Fertility by age in the UN's layout: every place, variant and year. Returns its rows."""
    header = "SortOrder,LocID,Notes,ISO3_code,ISO2_code,SDMX_code,LocTypeID,LocTypeName,ParentID,"
    header += (
        "Location,VarID,Variant,Time,MidPeriod,AgeGrp,AgeGrpStart,AgeGrpSpan,ASFR,PASFR,Births"
    )
    rates, rows = (1, 60, 170, 180, 150, 110, 50, 12, 1), 0
    with gzip.open(path, "wt", compresslevel=1) as file:
        print(header, file=file)
        for place in range(places):
            name = "Kenya" if place == places // 2 else f"Place number {place}"
            for variant in range(15):
                start = f"{place},{place},,,,{place},4,Country/Area,910,{name},{variant},"
                start += f"Variant {variant}" if variant else "Medium"
                lines = [
                    f"{start},{year},{year}.5,{age}-{age + 4},{age},5,{rate + place / 997:.3f},"
                    f"{rate / 7.34:.3f},{rate * year / 991:.3f}\n"
                    for year in range(2024 if variant else 1950, 2101)
                    for age, rate in zip(range(10, 55, 5), rates, strict=True)
                ]
                file.writelines(lines)
                rows += len(lines)
    return rows


def workers(draws: int, folder: Path, smoke: bool) -> None:
    """The world on two workers against one, on the clock, from the inputs to the table."""
    small = ["--location", "kenya", "--location", "peru", "--draws", 2]
    command("run", "world", *small, "--out", folder / "small.zarr")  # which compiles

    def run(count: int, name: str = "s.zarr", watch: bool = False) -> Cost:
        shutil.rmtree(folder / name, ignore_errors=True)
        more = [*(small if smoke else ["--draws", draws]), "--workers", count]
        return command("run", "world", *more, "--out", folder / name, watch=watch)

    watched = run(2, watch=True)
    turns = [(run(1), run(2)) for _ in range(1 if smoke or draws > _USUAL_DRAWS else 3)]
    one, two = (min(each, key=lambda cost: cost.wall_s) for each in zip(*turns, strict=True))
    client = f"the client {watched.client_cpu_s:.1f} CPU-s, {watched.client_mb:.0f} MB"
    show(f"the world, {draws:,} draws, one worker", f"{one.wall_s:5.1f} s, {one.peak_mb:.0f} MB")
    show("the same, two workers", f"{two.wall_s:5.1f} s, {watched.peak_mb:.0f} MB; {client}")
    verdict = "meets" if (ratio := one.wall_s / two.wall_s) >= _LEAST_GAIN else "UNDER"
    show("two against one", f"{ratio:5.2f} times, {verdict} {_LEAST_GAIN}")
    if draws == _USUAL_DRAWS:
        # Cores that share a cache, or a physical core, slow each other whatever the program does.
        with ThreadPoolExecutor(2) as pool:
            apart_s = max(each.wall_s for each in pool.map(run, (1, 1), ("a.zarr", "b.zarr")))
        show("the machine's limit: two separate runs", f"{2 * one.wall_s / apart_s:5.2f} times")


def scale(folder: Path, smoke: bool) -> None:
    """`make bench ARGS=scale`."""
    draws, rows = (10, 5000) if smoke else (1000, 500_000)
    print("Scheduling: the client's CPU for each block")
    for cluster in ("threads", "local"):
        show(cluster, f"{_overhead_ms(cluster, draws):6.2f} ms")

    print("\nFirst use")
    _gbd_export(folder / "gbd.csv", rows)
    read = ["--inputs", folder / "gbd.csv", "--set", "year=2021", "--set", "borrow_from=ethiopia"]
    cost = command("inputs", "--location", "place_3", *read)
    show(
        f"a GBD export of {rows:,} rows, whole process",
        f"{cost.wall_s:6.1f} s  {cost.peak_mb:.0f} MB",
    )
    rows = _un_bulk_file(folder / "un.csv.gz", 2 if smoke else 555)
    cost = command(
        "inputs", "--location", "kenya", "--inputs", folder / "un.csv.gz", "--set", "year=2021"
    )
    show(f"a UN bulk file of {rows:,} rows", f"{cost.wall_s:6.1f} s  {cost.peak_mb:.0f} MB")
    if not smoke:
        os.environ["NUMBA_CACHE_DIR"] = str(folder / "cache")
        tiny = ["--location", "ethiopia", "--draws", 1, "--seeds", 1, "--cohort-size", 1000]
        cost = command("run", *tiny, "--out", folder / "first.zarr")
        show("a tiny run that must compile", f"{cost.wall_s:6.1f} s  {cost.peak_mb:.0f} MB")
        del os.environ["NUMBA_CACHE_DIR"]
