"""Imports run down the floors, and the public face is what it says."""

import ast
import re

from places import ROOT

import cms_affine

#: From the ground up. Packages on one floor do not import each other.
FLOORS = (
    "base",
    "colorimetry",
    "triangle icc",
    "measurements",
    "devices",
    "mapping",
    "export",
    "routing",
    "images",
    "documents reporting",
    "preflight",
    "converting charts editors",
    "verifying comparing assessing",
    "previewing",
    "cli",
    "__init__ __main__",
)
FLOOR_OF = {package: floor for floor, packages in enumerate(FLOORS) for package in packages.split()}
SOURCES = {path.relative_to(ROOT / "cms_affine"): path for path in (ROOT / "cms_affine").rglob("*.py")}


def nodes():
    for place, path in SOURCES.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            yield place, place.parts[0].removesuffix(".py"), node


def test_every_package_has_a_floor():
    assert {place.parts[0].removesuffix(".py") for place in SOURCES} == set(FLOOR_OF)


def test_imports_run_down_the_floors():
    for place, home, node in nodes():
        if isinstance(node, ast.ImportFrom) and node.module.startswith("cms_affine."):
            other = node.module.split(".")[1]
            assert other == home or FLOOR_OF[other] < FLOOR_OF[home], f"{place} imports {node.module}"


def test_the_librarys_messages_name_no_flags():
    """They name an option through `option`, so that each front end spells it in its own way."""
    for place, home, node in nodes():
        if home != "cli" and isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("Error", "warning")):
            assert not re.search(r"\s--[a-z]", ast.unparse(node)), place


def test_every_public_name_loads_and_is_documented():
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    for name in cms_affine.__all__:
        assert getattr(cms_affine, name).__doc__
        assert f"`{name}" in manual
