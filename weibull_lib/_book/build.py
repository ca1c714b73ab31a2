"""Building the site, one page of it, or the handouts alone.

Each build is made in a temporary folder and moved into place afterwards. So nothing stale
survives, and a failure leaves the last site whole.
"""

import io
import re
import shutil
from contextlib import chdir, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

from bs4 import BeautifulSoup
from jupyter_book.sphinx import build_sphinx

from .. import _cli
from .._records.datasets import example_file
from .kit import write_kit
from .notebooks import BookError

_EXAMPLE_REPORT = "example-report.html"
#: Warnings that are errors in a full build, and are ignored when only a part of the site is made.
_WARNINGS_FOR_THE_FULL_SITE = ["myst.domains", "myst-nb.lexer"]


def build_site(root: Path, output: Path, *, stored: bool = False) -> Path:
    """Execute every chapter of the book at `root`, write `output`/html and return its first page.

    With `stored`, show the outputs that the notebooks hold, and explorers as still pictures.
    """
    site = output / "html"
    with _temporary_folder_in(output) as scratch:
        new_site = Path(scratch, "html")
        _run_sphinx(root, new_site, "html", book_stored=stored)
        write_kit(new_site)
        _write_example_report(new_site)
        if site.exists():
            shutil.rmtree(site)
        new_site.rename(site)
    _copy_figures_for_slides(site, output / "figures")
    return site / "index.html"


def build_page(root: Path, output: Path, source: Path) -> Path:
    """Execute the file `source`, write its page and handout to `output`/only, and return the page.

    The page is kept even if Sphinx warns, so that the author can see what is wrong with it.
    """
    source = source.resolve()
    if not source.is_file() or not source.is_relative_to(root.resolve()):
        raise BookError(f"{source} is not a file of this book.")
    name = source.relative_to(root.resolve()).with_suffix("").as_posix()
    page = output / "only" / f"{name}.html"
    shutil.rmtree(output / "only", ignore_errors=True)
    with _temporary_folder_in(output) as scratch:
        new_site = Path(scratch, "html")
        try:
            _run_sphinx(
                root,
                new_site,
                "html",
                book_only=name,
                # Our extension runs a notebook, and myst-nb runs a Markdown page with code cells.
                nb_execution_mode="off" if source.suffix == ".ipynb" else "force",
                suppress_warnings=_WARNINGS_FOR_THE_FULL_SITE,
            )
        except BookError as error:
            if not (new_site / f"{name}.html").exists():
                raise
            raise BookError(f"{error}\nThe page was written all the same: {page}") from None
        finally:
            if new_site.exists():
                new_site.rename(output / "only")
    if not page.exists():
        raise BookError(f"{name} is not in _toc.yml. Add a line for it there.")
    return page


def build_handouts(root: Path, output: Path) -> Path:
    """Write the handouts to `output`/handouts without executing anything; return that folder."""
    with _temporary_folder_in(output) as scratch:
        # Sphinx must still read the book, to number its equations, theorems and exercises. Its
        # "dummy" builder does that, and writes no page.
        folder = Path(scratch, "read")
        _run_sphinx(
            root,
            folder,
            "dummy",
            nb_execution_mode="off",
            suppress_warnings=_WARNINGS_FOR_THE_FULL_SITE,
        )
        shutil.copytree(folder / "handouts", output / "handouts", dirs_exist_ok=True)
    return output / "handouts"


def _temporary_folder_in(output: Path) -> TemporaryDirectory[str]:
    """Make a temporary folder on the same disk as `output`, so that a rename can move its files."""
    output.mkdir(parents=True, exist_ok=True)
    return TemporaryDirectory(dir=output)


def _run_sphinx(root: Path, folder: Path, builder: str, **settings: object) -> None:
    """Build the book at `root` into `folder`, and raise BookError if Sphinx gave any warning.

    This is `jupyter-book build --warningiserror --nitpick --keep-going`, with `settings` laid over
    those of _config.yml.
    """
    if not (root / "_config.yml").is_file():
        raise BookError(f"{root} has no _config.yml. Run this from the top folder of the book.")
    files_to_write = None  # all of them
    if "book_only" in settings:
        files_to_write = [str(path) for path in root.glob(f"{settings['book_only']}.*")]
    status = build_sphinx(
        root,
        folder,
        noconfig=True,
        path_config=root / "_config.yml",
        confoverrides={
            "external_toc_path": (root / "_toc.yml").as_posix(),
            "latex_individualpages": False,
            "nitpicky": True,
            **settings,
        },
        builder=builder,
        filenames=files_to_write,
        quiet=True,
        warningiserror=True,
        keep_going=True,
    )
    if status != 0:
        raise BookError("The build failed: see the warnings or the error above.")


def _write_example_report(site: Path) -> None:
    """Write the command's HTML report on the Platte's floods, to which chapter 10 links."""
    data = example_file("platte.csv")
    # Both files are named from the site's folder, so the report holds no path of this machine,
    # and a reader can repeat it.
    (site / data.name).write_bytes(data.read_bytes())
    arguments = [data.name, "--annual-maxima", "10", "--prior", "river"]
    with chdir(site), redirect_stdout(io.StringIO()):
        status = _cli.main([*arguments, "--report", _EXAMPLE_REPORT])
    if status != 0:
        raise BookError("The example report could not be written: see the error above.")


def _copy_figures_for_slides(site: Path, folder: Path) -> None:
    """Copy each numbered figure to `folder` as figure-3.1.png and so on, and list the captions.

    A second picture under the same caption becomes figure-3.1-2.png.
    """
    folder.mkdir(exist_ok=True)
    for old in folder.glob("figure-*.png"):
        old.unlink()
    captions = []
    for page in sorted(site.glob("chapters/*.html")):
        for html in re.findall(r"<figure.*?</figure>", page.read_text(encoding="utf-8"), re.DOTALL):
            figure = BeautifulSoup(html, "html.parser")
            label = figure.select_one(".caption-number")  # such as "Figure 3.1"
            caption = figure.select_one(".caption-text")
            if label is None or caption is None:
                continue
            for count, image in enumerate(figure.select("img"), start=1):
                number = label.get_text().split()[-1]
                name = f"figure-{number}.png" if count == 1 else f"figure-{number}-{count}.png"
                shutil.copyfile(page.parent / str(image["src"]), folder / name)
                captions.append(f"{name}: {' '.join(caption.get_text().split())}\n")
    (folder / "captions.txt").write_text("".join(captions), encoding="utf-8")
