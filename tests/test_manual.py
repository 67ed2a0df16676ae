"""The examples in the README, the manual and the docstrings."""

import doctest
import importlib
import os
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import triaxial_crs

from .conftest import ROOT, SAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.fixture(autouse=True)
def beside_the_samples(tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("MPLBACKEND", "agg")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "(?:pycon|python|sh)")], ids=lambda p: p.name
)
def test_examples(page):
    assert not doctest.testfile(str(page), False, optionflags=FLAGS, encoding="utf-8").failed
    scope = {}
    for code in blocks(page, "python"):
        exec(code, scope)
    for line in "".join(blocks(page, "sh")).splitlines():
        if not line.startswith("make "):
            done = subprocess.run(line, shell=True, capture_output=True, text=True)
            assert (done.returncode, "Warning" in done.stderr) == (0, False), done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for link in re.findall(r'(?:\]\(|src=")([^)"]+)', page.read_text("utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.is_file(), link
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text("utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], link


def test_docstrings():
    found = pkgutil.walk_packages(triaxial_crs.__path__, "triaxial_crs.")
    modules = [importlib.import_module(each.name) for each in found if "__main__" not in each.name]
    failed, tried = map(sum, zip(*(doctest.testmod(m, optionflags=FLAGS) for m in modules)))
    assert (failed, tried > 10) == (0, True)
