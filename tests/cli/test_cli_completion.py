import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("syxdeck tw", ["tweak"]),
        ("syxdeck tweak ", ["dx"]),
        ("syxdeck tweak dx algo", ["algorithm="]),
        ("syxdeck fetch dx --kind p", ["performance"]),
        ("syxdeck rig add k --device n", ["ns5r"]),
        ("syxdeck rig re", ["remove"]),
        ("syxdeck show --pa", ["--params"]),
        ("syxdeck show ban", []),
        ("syxdeck tweak dx --kind nonsense a", []),
    ],
)
def test_candidates(cli, line, expected):
    cli("rig", "add", "dx", "--device", "dx7ii", "--out", "sim:")
    assert cli("completion", f"--line={line}").out.split() == expected


@pytest.mark.needs("bash")
def test_the_bash_script_completes(cli, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    script = cli("completion", "bash").out + 'COMP_LINE="syxdeck doc"; COMP_POINT=11; _syxdeck; echo "${COMPREPLY[@]}"'
    assert subprocess.run(["bash", "-c", script], capture_output=True, text=True, check=True).stdout == "doctor\n"
