"""Imports run down the floors, and the public face is what it says."""

import ast
from pathlib import Path

from places import ROOT

import cms_affine

FLOORS = {
    "base": 0,
    "colorimetry": 0.5,
    "triangle": 1,
    "icc": 1,
    "measurements": 1.5,
    "devices": 2,
    "mapping": 3,
    "export": 4,
}
FLOORS |= {"images": 5, "documents": 5.1, "converting": 5.2}
FLOORS |= {"charts": 5.2, "reporting": 5.3, "verifying": 5.5, "comparing": 5.5, "assessing": 5.5, "cli": 6}


def test_imports_run_down_the_floors():
    root = Path(cms_affine.__file__).parent
    for path in root.rglob("*.py"):
        home = path.relative_to(root).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if home in FLOORS and isinstance(node, ast.ImportFrom) and node.module.startswith("cms_affine."):
                other = node.module.split(".")[1]
                assert other == home or FLOORS[other] < FLOORS[home], f"{path} imports {node.module}"


def test_every_public_name_loads_and_is_documented():
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    for name in cms_affine.__all__:
        assert getattr(cms_affine, name).__doc__
        assert f"`{name}" in manual
