"""Importing this switches Prefect's telemetry off. It must come before Prefect itself."""

import os

SILENCE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}

for _name, _value in SILENCE.items():
    os.environ.setdefault(_name, _value)
