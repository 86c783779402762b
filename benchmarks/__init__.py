"""Speed and memory, as ratios measured in one run: `python -m benchmarks [NAME ...]`."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))  # for its cases and its browser driver
