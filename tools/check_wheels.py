#!/usr/bin/env python3
"""Check by pip's dry run that the package installs from wheels alone, on every system that the README names."""

import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

PYTHONS = ("3.11", "3.12", "3.13", "3.14")
#: pip takes a macOS to accept older wheels, but must be told each version of glibc.
SYSTEMS = {
    "Windows x64": ["win_amd64"],
    **{
        f"Linux {name}": [f"manylinux2014_{machine}", *(f"manylinux_2_{glibc}_{machine}" for glibc in range(17, 29))]
        for name, machine in (("x64", "x86_64"), ("arm64", "aarch64"))
    },
    "macOS 13, Intel": ["macosx_13_0_x86_64"],
    "macOS 14, Apple silicon": ["macosx_14_0_arm64"],
}


def complaint(requirements, python, platforms):
    """pip's last words if a wheel is missing, and otherwise nothing."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pip", "install", "--dry-run", "--ignore-installed", "--only-binary=:all:"]
        command += ["--quiet", "--disable-pip-version-check", "--target", folder, "--python-version", python]
        command += [f"--platform={platform}" for platform in platforms]
        done = subprocess.run([*command, *requirements], capture_output=True, text=True, check=False)
    return done.stderr.strip().splitlines()[-1] if done.returncode else ""


def main():
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    cases = list(product(SYSTEMS, PYTHONS))
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda case: complaint(project["dependencies"], case[1], SYSTEMS[case[0]]), cases))
    for (system, python), fault in zip(cases, found, strict=True):
        print(f"{system}, Python {python}: {fault or 'every wheel is there'}")
    return int(any(found))


if __name__ == "__main__":
    sys.exit(main())
