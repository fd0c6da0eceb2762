# The default run, through Slurm. Keys left out come from the site's Dask jobqueue settings.
cluster:
  kind: slurm
  jobs: 4
