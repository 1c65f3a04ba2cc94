"""Speed and memory, as ratios measured side by side. Run ``python -m benchmarks.NAME``."""

import os

# One thread on both sides of every comparison. It must be set before NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")
