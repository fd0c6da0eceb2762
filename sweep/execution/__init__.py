"""Plan the blocks, run them on a Dask back end, and fill the store."""
