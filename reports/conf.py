"""Settings of the reports, from the environment."""

import os
from datetime import time

try:
    DAILY_AT = time.fromisoformat(os.environ.get("CMU_DAILY_REPORT_AT", "06:00"))
except ValueError:
    raise SystemExit("CMU_DAILY_REPORT_AT must be a time like 06:00") from None
