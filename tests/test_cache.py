"""The cache of compiled kernels."""

import os
import subprocess
import sys

KERNEL = "from headrace.solvers.jit.decorators import entry\n\n@entry\ndef double(x):\n    return 2 * x\n"
USE = "from small import double; print(double(21), sum(double.stats.cache_hits.values()))"


def run(code, cache):
    code.mkdir(exist_ok=True)
    (code / "small.py").write_text(KERNEL)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    done = subprocess.run(
        [sys.executable, "-c", USE], cwd=code, env=environment, capture_output=True, text=True
    )
    return done.stdout.split() or done.stderr


def test_it_serves_after_the_code_and_the_cache_have_moved_and_mends_any_damage(tmp_path):
    assert run(tmp_path / "build", tmp_path / "built") == ["42", "0"]
    code, cache = tmp_path / "app", (tmp_path / "built").rename(tmp_path / "cache")
    assert run(code, cache) == ["42", "1"]
    damages = {
        "*.nbi": lambda old: b"",
        "*.nbc": lambda old: old[:900] + bytes(b ^ 1 for b in old[900:990]) + old[990:],
    }
    for pattern, damage in damages.items():
        for file in cache.rglob(pattern):
            file.write_bytes(damage(file.read_bytes()))
        assert [run(code, cache), run(code, cache)] == [["42", "0"], ["42", "1"]]
