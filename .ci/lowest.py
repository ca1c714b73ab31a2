"""Print requirements: the oldest packages that the library allows, and the tools of its tests.

This runs before any package is installed, so it uses only the standard library.
"""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
TOOLS = {"pytest", "pytest-xdist", "nbval", "hypothesis", "mpmath"}
TOOLS |= {"nbclient", "pyyaml", "beautifulsoup4", "markdown-it-py"}

project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = [text for group in project["optional-dependencies"].values() for text in group]
for requirement in project["dependencies"] + extras:
    found = re.fullmatch(r"(?P<name>[\w.-]+)>=(?P<oldest>[\w.]+)(,.*)?", requirement)
    if found is None:
        raise SystemExit(f"Write {requirement!r} with its lower bound first, as in numpy>=2.0,<3.")
    print(f"{found['name']}=={found['oldest']}")
for line in (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines():
    if line.partition("==")[0] in TOOLS:
        print(line)
