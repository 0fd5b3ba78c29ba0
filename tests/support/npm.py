"""Node and npm packages, for the tests that need them."""

import fcntl
import shutil
import subprocess

import pytest


def require_packages(folder):
    """Installs what the folder's package.json names, or skips the test if that cannot be done."""
    if not (shutil.which("node") and shutil.which("npm")):
        pytest.skip("needs Node and npm")
    with (folder / "package.json").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # Tests run in several processes.
        if (folder / "node_modules").exists():
            return
        command = ["npm", "install", "--no-audit", "--no-fund", "--no-package-lock"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if done.returncode:
            pytest.skip(f"npm install failed in {folder.name}: {done.stderr[-300:]}")
