"""How steps are run: under Prefect, on this machine's cores, or on Dask.

`flows` imports this before all else, which switches Prefect's telemetry off before Prefect can load.
"""

import os

NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
ONE_BLAS_THREAD = {"OPENBLAS_NUM_THREADS": "1"}
"""For the processes that are ours. A run's matrices are too small to share among cores."""

os.environ.update({name: value for name, value in NO_TELEMETRY.items() if name not in os.environ})
