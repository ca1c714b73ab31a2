"""Imports point only down the list of folders, and the heavy packages load only when used."""

import ast
import subprocess
import sys
from importlib.util import resolve_name

import pytest
from the_book import ROOT

GROUND, RECORDS, READING, METHODS, LAWS, SIMULATION, FITTING, FRONT, PRESENTATION = range(9)
FLOORS = {
    "_startup": GROUND,
    "_core": GROUND,
    "_records": RECORDS,
    "_reading": READING,
    "_methods": METHODS,
    "laws": LAWS,
    "_simulation": SIMULATION,
    "_fitting": FITTING,
    **dict.fromkeys(["theory", "__init__"], FRONT),
    **dict.fromkeys(
        ["plots", "explore", "exercises", "_report", "_cli", "_book", "__main__"], PRESENTATION
    ),
}
FAMILIES = ["paper", "bayesian", "classical"]
# The lowest floor that may use each package. All others are for presentation only.
PACKAGES = {"numpy": GROUND, "tqdm": GROUND, "scipy": GROUND, "pandas": RECORDS}
PACKAGES |= {"openpyxl": READING, "xlrd": READING}
MODULES = sorted(p.relative_to(ROOT).as_posix() for p in (ROOT / "weibull_lib").rglob("*.py"))


def imports(source, package):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def floor_of(name):
    top, part, *_ = [*name.split("."), "__init__"]
    if top == "weibull_lib":
        return FLOORS.get(part, FLOORS["__init__"])
    return GROUND if top in sys.stdlib_module_names else PACKAGES.get(top, PRESENTATION)


def upward(module, source):
    """List the imports from a higher floor, and those of one family of methods from another."""
    folder = module.split("/")[1].removesuffix(".py")
    names = list(imports(source, module.rpartition("/")[0].replace("/", ".")))
    sideways = []
    if folder == "_methods":
        other_families = tuple(
            f"weibull_lib._methods.{x}." for x in FAMILIES if f"/{x}/" not in module
        )
        sideways = [name for name in names if name.startswith(other_families)]
    return [name for name in names if floor_of(name) > FLOORS[folder]] + sideways


def test_imports_point_down():
    faults = {m: upward(m, (ROOT / m).read_text(encoding="utf-8")) for m in MODULES}
    assert len(faults) > 20
    # The one exception: Fit.report needs the plots, and imports its writer only when it is called.
    late = {"weibull_lib/_fitting/result.py": ["weibull_lib._report.write_report"]}
    assert {module: names for module, names in faults.items() if names} == late


@pytest.mark.parametrize(
    "source",
    [
        "from ..._fitting.fit import fit",
        "from ..classical.pareto import pareto_tail",
        "from ... import plots",
        "from ... import Record",
        "import weibull_lib",
        "def late():\n    import ipywidgets",
        "from matplotlib import pyplot",
    ],
)
def test_an_upward_import_would_be_seen(source):
    assert upward("weibull_lib/_methods/paper/example.py", source)


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import weibull_lib", "matplotlib ipywidgets pandas openpyxl tqdm"),
        (
            "import weibull_lib as wl; repr(wl.fit(wl.load_nidd()).return_level(100))",
            "matplotlib ipywidgets pandas openpyxl",
        ),
        ("from weibull_lib import explore, plots", "ipywidgets sphinx nbformat"),
    ],
)
def test_heavy_packages_load_only_when_used(code, absent):
    script = f"{code}\nimport sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "weibull_lib" in loaded
    assert set(absent.split()) & set(loaded) == set()


def test_the_library_works_without_multiprocessing():
    """Python in a browser has none."""
    script = (
        "import sys; sys.modules['_multiprocessing'] = None\n"
        "import weibull_lib as wl\n"
        "from weibull_lib._cli import main\n"
        "assert len(wl.fit_stations({'Nidd': wl.load_nidd()})) == 1\n"
        "assert wl.simulate(wl.laws.Gamma(4), rng=1).k.size\n"
        "assert main(['--example', '--json']) == 0"
    )
    assert "return_levels" in subprocess.check_output([sys.executable, "-c", script], text=True)
