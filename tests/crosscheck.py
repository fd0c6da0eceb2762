"""Our run on the cross-check artifact, beside what IHME's implementation gave."""

import numpy as np
import pandas as pd

from tests.conftest import DATA, succeeds

ARTIFACT, SEEDS, WOMEN = DATA / "crosscheck" / "artifact.hdf", 25, 80_000
RUN = ["run", "--inputs", ARTIFACT, "--preset", "ihme", "--draw-ids", 0, "--cohort-size", WOMEN]
KEYS = ["scenario", "measure", "category", "age_group"]


def theirs():
    return pd.read_csv(DATA / "crosscheck" / "expected.csv")


def tallies_side_by_side(folder):
    """IHME's rows, with our mean of a run of their size, and z for it and for its difference."""
    succeeds(*RUN, "--seeds", SEEDS, "--out", folder / "case.zarr")
    succeeds("export", folder / "case.zarr", "--format", "vivarium", "--out", folder / "tables")
    frames = []
    for file in (folder / "tables").glob("*.parquet"):
        table = (
            pd.read_parquet(file)
            .assign(measure=file.stem)
            .rename(columns={"sub_entity": "category"})
        )
        frames += [table, table.assign(age_group="all")]
    by_seed = pd.concat(frames).groupby([*KEYS, "random_seed"])["value"].sum().unstack()
    rows = theirs().query("not measure.str.startswith('births_')").set_index(KEYS)
    by_seed = by_seed.reindex(rows.index, fill_value=0.0)
    differences = by_seed - by_seed.loc["baseline"].reindex(rows.index.droplevel(0)).to_numpy()
    for name, ours, value, error in (
        ("", by_seed, "value", "standard_error"),
        ("_difference", differences, "difference_from_baseline", "difference_standard_error"),
    ):
        # Their error is 0 or unreliable where they saw few events; our seeds have the same spread.
        variance = np.maximum(rows[error] ** 2, ours.var(axis=1)) + ours.var(axis=1) / SEEDS
        rows[f"ours{name}"] = ours.mean(axis=1)
        rows[f"z{name}"] = (ours.mean(axis=1) - rows[value]) / np.sqrt(variance + 1e-12)
    rows["our_spread"] = by_seed.std(axis=1)
    # IHME's women have left the population before this transition would be counted.
    return rows.reset_index().query("category != 'postpartum_to_not_pregnant'")
