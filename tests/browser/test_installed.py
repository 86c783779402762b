import subprocess
import sys

from driver import serving
from support import ROOT


def test_a_wheel_serves_its_own_assets_examples_methods_and_migrations(visitors, tmp_path):
    site = tmp_path / "site"
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site, ROOT], check=True
    )
    where = "import headrace_dashboard.resources as r; print(r.resource('assets'))"
    found = subprocess.run(
        [sys.executable, "-c", where],
        env={"PYTHONPATH": str(site)},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert found.stdout.startswith(str(site))
    with serving(tmp_path, PYTHONPATH=str(site)) as address:
        user = visitors(address).visit("/methods")
        assert "Thoma" in user.text("#body-0")
        assert user.example("francis").go("Water hammer").plotted(0, "Head")
        assert "Nothing is saved yet" in user.go("Designs").text("#body-0")
