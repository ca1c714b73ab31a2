"""The commands behind the Makefile. Run them from the folder that holds _config.yml."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from . import collect_garbage_rarely, notebooks


def main() -> int:
    """Run the command that the command line names, and return the exit status."""
    arguments = _parser().parse_args()
    collect_garbage_rarely()
    try:
        return int(arguments.run(arguments))
    except notebooks.BookError as error:
        print(error, file=sys.stderr)
        return 1


def _parser() -> argparse.ArgumentParser:
    """Return the parser. Each command stores the function that carries it out as `run`."""
    parser = argparse.ArgumentParser(prog="python -m weibull_lib._book", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)

    def add_command_with_output(
        name: str, run: Callable[[argparse.Namespace], int], purpose: str
    ) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=purpose)
        command.add_argument("--output", type=Path, default="_build", help="default: _build")
        command.set_defaults(run=run)
        return command

    build = add_command_with_output(
        "build", _build, "execute the chapters and write the site to OUTPUT/html"
    )
    shortcuts = build.add_mutually_exclusive_group()
    shortcuts.add_argument(
        "--only", type=Path, metavar="FILE", help="write just this page, to OUTPUT/only"
    )
    shortcuts.add_argument(
        "--stored", action="store_true", help="show the notebooks' stored outputs"
    )

    add_command_with_output("handouts", _handouts, "write the student notebooks to OUTPUT/handouts")

    pdf = add_command_with_output(
        "pdf", _pdf, "build the site, and print it to OUTPUT without and with the solutions"
    )
    pdf.add_argument("--site", type=Path, help="print this built site")

    assignments = add_command_with_output(
        "assignments", _assignments, "write a record for each student, and apart from them a key"
    )
    assignments.add_argument("--students", type=int, default=30, metavar="N", help="default: 30")
    assignments.add_argument("--seed", type=int, help="default: a new one, which the key records")

    refresh = commands.add_parser("refresh", help="re-run chapters and store their outputs")
    refresh.add_argument("notebooks", nargs="*", type=Path, help="default: every chapter")
    refresh.set_defaults(run=_refresh)
    return parser


# Each command returns its exit status. It imports only the tools that it needs, since together
# they take seconds to load.


def _build(arguments: argparse.Namespace) -> int:
    from .build import build_page, build_site

    output = arguments.output.resolve()
    if arguments.only:
        page = build_page(Path.cwd(), output, arguments.only)
        print(f"\nThe page is built. Open this in a browser:\n  {page.as_uri()}")
    else:
        page = build_site(Path.cwd(), output, stored=arguments.stored)
        print(f"\nThe figures, for slides, are in {output / 'figures'}")
        print(f"The book is built. Open this in a browser:\n  {page.as_uri()}")
    return 0


def _handouts(arguments: argparse.Namespace) -> int:
    from .build import build_handouts

    folder = build_handouts(Path.cwd(), arguments.output.resolve())
    print(f"The handouts are in {folder}")
    return 0


def _pdf(arguments: argparse.Namespace) -> int:
    from .pdf import find_chromium, write_pdfs

    chromium = find_chromium()  # first, so that nobody waits for a build that cannot be printed
    output = arguments.output.resolve()
    if arguments.site:
        site = arguments.site.resolve()
    else:
        from .build import build_site

        site = build_site(Path.cwd(), output).parent
    print("The book is printed:", *write_pdfs(site, output, chromium), sep="\n  ")
    return 0


def _assignments(arguments: argparse.Namespace) -> int:
    from .assignments import write_assignments

    print(write_assignments(arguments.output.resolve(), arguments.students, arguments.seed))
    return 0


def _refresh(arguments: argparse.Namespace) -> int:
    from .refresh import refresh

    folder = Path.cwd() / "chapters"
    paths = arguments.notebooks or sorted(folder.glob("*.ipynb"))
    if not paths:
        raise notebooks.BookError(f"There is no notebook in {folder}.")
    all_ran = refresh(paths)
    return 0 if all_ran else 1


if __name__ == "__main__":
    sys.exit(main())
