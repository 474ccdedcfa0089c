"""How steps are run: under Prefect, on Dask, or not again.

`flows` imports this before all else, which switches Prefect's telemetry off before Prefect can load.
"""

import os

SILENCE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
os.environ.update({name: value for name, value in SILENCE.items() if name not in os.environ})
