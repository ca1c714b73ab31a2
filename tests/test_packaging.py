"""A wheel, built offline from the source archive, works from any folder."""

import os
import re
import subprocess
import sys
import tarfile
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from the_book import ROOT

import weibull_lib as wl


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return folder


@pytest.fixture(scope="module")
def installed(dist, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site packages")
    (wheel,) = dist.glob("*.whl")
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    run(*pip, "install", "--no-index", "--no-deps", "--no-compile", "--target", folder, wheel)
    return folder


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def environment(installed):
    return os.environ | {"PYTHONPATH": str(installed), "PYTHONUTF8": "1"}


def test_the_nidd_analysis_runs_from_another_folder(installed, tmp_path):
    script = """if True:
        import weibull_lib as wl
        from weibull_lib import exercises, explore, plots
        nidd = wl.load_nidd()
        print(wl.__file__, wl.example_file("nidd.csv"), sep="\\n")
        fit = wl.fit(nidd, method="log_spacing")
        level = wl.fit(nidd, method="log_excess", k=29).return_level(100)
        print(fit.k, f"{fit.theta.value:.3f} {level.value:.0f}")
    """
    output = run(sys.executable, "-c", script, cwd=tmp_path, env=environment(installed))
    code, data, result = output.splitlines()
    assert Path(code).is_relative_to(installed)
    assert Path(data).is_relative_to(installed)
    assert result == "28 0.888 366"


def test_the_command_is_installed(installed, tmp_path):
    (script,) = installed.glob("*/weibull-tail*")
    assert "usage: weibull-tail" in run(script, "--help", cwd=tmp_path, env=environment(installed))


def test_the_wheel_holds_all_the_data_and_the_mark_of_types(installed):
    def files(folder):
        return {path.name: path.read_bytes() for path in folder.iterdir()}

    assert files(installed / "weibull_lib" / "data") == files(ROOT / "data")
    assert (installed / "weibull_lib" / "py.typed").is_file()


def test_the_wheel_leaves_out_the_tools_of_the_book(installed):
    assert (installed / "weibull_lib" / "exercises").is_dir()
    assert not (installed / "weibull_lib" / "_book").exists()


def test_the_source_archive_holds_nothing_that_was_built(dist):
    (archive,) = dist.glob("*.tar.gz")
    with tarfile.open(archive) as file:
        folders = {name.split("/")[1] for name in file.getnames()}
    assert "weibull_lib" in folders
    assert not folders & {".venv", "_build", ".hypothesis"}


def test_the_citation_and_the_about_page_give_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert {"cff-version", "message", "title", "authors"} <= citation.keys()
    assert citation["version"] == wl.__version__
    page = (ROOT / "chapters" / "about.md").read_text(encoding="utf-8")
    assert set(re.findall(r"\d+\.\d+\.\d+", page)) == {wl.__version__}
    assert citation["title"] in page
    assert [path.name for path in ROOT.glob("data/*.csv") if f"`{path.name}`" not in page] == []


def pins():
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    requirements = [Requirement(text) for line in lines if (text := line.split("#")[0].strip())]
    return {
        canonicalize_name(r.name): r for r in requirements if not r.marker or r.marker.evaluate()
    }


def test_the_environment_has_the_pinned_versions():
    wanted = {name: str(pin.specifier) for name, pin in pins().items()}
    assert {name: f"=={version(name)}" for name in wanted} == wanted


def test_the_pins_lie_in_the_ranges_of_the_library():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for needed in map(
        Requirement, project["dependencies"] + project["optional-dependencies"]["widgets"]
    ):
        (pin,) = pins()[canonicalize_name(needed.name)].specifier
        assert pin.version in needed.specifier, needed
