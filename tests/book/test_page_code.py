"""What a reader sees of a chapter: code that stands alone, labelled tables, and questions."""

import ast
import re

import nbformat
import pytest
from bs4 import BeautifulSoup
from the_book import (
    checks,
    code_cells,
    every_chapter,
    every_notebook,
    printed,
    prose,
    questions,
    read,
    run_without_pictures,
    tagged,
    visible_cells,
)

LONGEST_LINE = 76  # what fits a solution's box in a window of 1366 px
# As in [k - 2], [fit.k - 2], [:, k - 2] and [first - 2 : last].
OFFSET = re.compile(r"\[[^\[\]]*\b(?:k|k_\w+|\w+_k|first)\s*-\s*2\s*[\]:,]")


def sources(notebook):
    """Return the code that a reader meets unfolded, on the site or in the handout."""
    cells = visible_cells(notebook)
    return [c.source for c in cells] + ["".join(c.metadata.get("starter", "")) for c in cells]


def tables(cell):
    html = "".join(output.get("data", {}).get("text/html", "") for output in cell.outputs)
    return BeautifulSoup(html, "html.parser").select("table")


@every_notebook
def test_assertions_are_out_of_sight_and_silent(path):
    notebook = read(path)
    for cell in code_cells(notebook):
        if tagged(cell, "remove-cell"):
            assert not cell.outputs, f"A removed cell shows something:\n{cell.source}"
        else:
            found = re.search(r"^\s*(assert\b|np\.testing\.)", cell.source, re.MULTILINE)
            assert not found, f"Move the assertion to a cell tagged remove-cell:\n{cell.source}"
    removed = [cell.source for cell in code_cells(notebook) if tagged(cell, "remove-cell")]
    assert any(isinstance(node, ast.Assert) for node in ast.walk(ast.parse("\n".join(removed))))


@every_notebook
def test_visible_code_indexes_by_k(path):
    assert [found for code in sources(read(path)) for found in OFFSET.findall(code)] == []


def test_an_offset_would_be_seen():
    for code in "path.amse[k - 2]", "a[:, fit.k-2]", "a[k_hat - 2 : 9]", "a[best_k - 2, 0]":
        assert OFFSET.search(code), code
    for code in "frame.loc[k]", "a[k - 20]", "a[peak - 2]", "(k - 2) / k":
        assert not OFFSET.search(code), code


@every_notebook
def test_visible_lines_are_short(path):
    lines = "\n".join(sources(read(path))).splitlines()
    assert [line for line in lines if len(line) > LONGEST_LINE] == []


def differences_when_alone(notebook, folder):
    """Run only the visible cells, and return those that then print something else."""
    cells = visible_cells(notebook)
    again = run_without_pictures(cells, folder)

    def shown(cell):
        text = re.sub(r" at 0x\w+", "", printed(cell))
        return text, [table.get_text(" ", strip=True) for table in tables(cell)]

    pairs = zip(cells, again, strict=True)
    return [(a.source, shown(a), shown(b)) for a, b in pairs if shown(a) != shown(b)]


@pytest.mark.slow
@every_notebook
def test_visible_cells_run_alone_and_print_the_same(path, tmp_path):
    assert differences_when_alone(read(path), tmp_path) == []


@pytest.mark.slow
def test_a_folded_cell_that_rebinds_a_name_would_be_seen(tmp_path):
    code, stream = nbformat.v4.new_code_cell, nbformat.v4.new_output
    cells = [
        code("n = 1"),
        code("n = 2", metadata={"tags": ["hide-input"]}),
        code("print(n)", outputs=[stream("stream", text="2\n")]),
    ]
    ((source, *_),) = differences_when_alone(nbformat.v4.new_notebook(cells=cells), tmp_path)
    assert source == "print(n)"


@every_notebook
def test_a_computed_table_has_a_caption_labels_and_no_gaps(path):
    for cell in code_cells(read(path)):
        found, caption = tables(cell), cell.metadata.get("table", {}).get("caption")
        if not found and not caption:
            continue
        assert caption, f"Give metadata.table.caption for:\n{cell.source}"
        displays = [output for output in cell.outputs if "data" in output]
        assert len(displays) == 1, f"A caption belongs to one table:\n{cell.source}"
        for table in found:
            texts = {entry.get_text(strip=True) for entry in table.select("th, td")}
            assert not texts & {"NaN", "nan", "NaT", "None", "<NA>"}, cell.source
            headings = [th.get_text(strip=True) for th in table.select("thead tr:first-child th")]
            unnamed = [str(i) for i in range(len(headings) - 1)]
            assert not unnamed or headings != ["", *unnamed], f"Name the columns:\n{cell.source}"


@every_chapter
def test_a_written_table_has_a_caption(path):
    text = prose(read(path))
    rules = re.findall(r"^ *\|(?: *:?-+:? *\|)+ *$", text, re.MULTILINE)
    assert len(rules) == len(re.findall(r"\{table\} +\S", text)), "Use the table directive"


@every_notebook
def test_no_two_captions_are_the_same(path):
    """A handout finds the number of a figure or table by its caption."""
    notebook = read(path)
    captions = re.findall(r"\{table\} +(.+)", prose(notebook))
    for cell in code_cells(notebook):
        holders = [
            cell.metadata.get("table", {}),
            cell.metadata.get("mystnb", {}).get("figure", {}),
        ]
        captions += [holder["caption"] for holder in holders if "caption" in holder]
    assert len(set(captions)) == len(captions)


@every_chapter
def test_two_exercises_are_checked(path):
    text = "\n".join(cell.source for cell in checks(read(path)))
    assert len(set(re.findall(r"""check\(\s*["']([^"']+)""", text))) >= 2


@every_chapter
def test_it_has_two_or_three_questions_each_with_one_right_choice(path):
    found = questions(read(path))
    assert len(found) in (2, 3)
    for source in found:
        assert source.count(":class: question") == 1, "Give each question a cell"
        verdicts = re.findall(r":class: dropdown choice\s+\*\*(Right|No)\.\*\* +\S", source)
        assert len(verdicts) == source.count("{admonition}") - 1 >= 2, source
        assert verdicts.count("Right") == 1, source
