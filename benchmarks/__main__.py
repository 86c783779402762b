import os
import platform
import subprocess
import sys
from importlib import import_module

NAMES = (
    "surge",
    "release",
    "network",
    "hammer",
    "verdict",
    "costs",
    "regulation",
    "existing",
    "records",
    "sizing",
    "storage",
    "pages",
    "browser",
    "load",
    "start",
)

if len(sys.argv) == 2:
    import_module(f"benchmarks.{sys.argv[1]}").main()
else:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
    for name in sys.argv[1:] or NAMES:  # a process each, so that memory is its own
        print(f"\n{name}", flush=True)
        subprocess.run([sys.executable, "-m", "benchmarks", name], check=True)
