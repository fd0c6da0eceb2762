"""Make a dataset's labels safe for threads to share."""

import xarray as xr


def build_lookups(*datasets: xr.Dataset) -> None:
    """Build each index's lookup table, before any thread can ask for it.

    pandas builds it on first use, and tells a thread that asks meanwhile that labels repeat.
    """
    for dataset in datasets:
        for index in dataset.indexes.values():
            if index.is_unique:
                # Twice over, since an equal index is answered without the table.
                index.get_indexer(index.repeat(2))
