"""Release 1 itself, taken from git history and run in a process of its own."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

from tests.libreoffice.fixtures import cannot_run

COMMIT = "577f51241634e97d7cb5437eec4b525e21c9355f"
ROOT = Path(__file__).resolve().parents[2]


def unpacked(folder):
    """A function that runs the release's Python. `folder` keeps its compiled kernels."""
    try:
        archive = subprocess.run(
            ["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        cannot_run(f"release 1 (commit {COMMIT[:7]}) is not in this copy's git history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        for member in files:
            if member.isfile() and not (path := folder / member.name).exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(files.extractfile(member).read())

    def python(*words):
        environment = os.environ | {"PYTHONPATH": str(folder), "PYTHONUTF8": "1"}
        command = [sys.executable, *map(str, words)]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    return python
