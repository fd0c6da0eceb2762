import gc
import os

# As the command sets them: idle BLAS threads spin, and the collector rewalks every library.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)
