"""Random streams, distributions and cohort kernels: arrays in, arrays out. Private."""
