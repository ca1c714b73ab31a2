"""From a chapter to its handout, on small cases whose answers are written out."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from weibull_lib._book.handouts import ANSWER_HERE, handout
from weibull_lib._book.notebooks import BookError
from weibull_lib._book.plain import Labels, plain

LABELS = Labels(
    equations={"eq-z": "2.1"},
    numbered={"thm": "Theorem 2.1", "ex": "Exercise 2.3"},
    captions={"Of $k$": "Table 2.1"},
    titles={"input": "Input files"},
    works={"one": ("Hill", "1975"), "many": ("Diebolt et al.", "2008")},
)
START = "```{solution-start} ex\n:class: dropdown\n```"
END = "```{solution-end}\n```"


@pytest.mark.parametrize(
    ("myst", "expected"),
    [
        ("By {eq}`eq-z` and {prf:ref}`thm`.", "By (2.1) and Theorem 2.1."),
        ("{ref}`that one <ex>`, {doc}`../docs/input`", "that one, Input files"),
        ("{cite:t}`one` {cite:p}`one,many`", "Hill (1975) (Hill, 1975; Diebolt et al., 2008)"),
        ("{func}`~weibull_lib.fit`", "`fit`"),
        ("[chapter\n3](03-three.ipynb#top), [](../docs/input.md)", "chapter\n3, Input files"),
        ("[the $k$ of `fit`](05-k.ipynb)", "the $k$ of `fit`"),
        ("$$\nZ = 1\n$$ (eq-z)\n\nSo", "$$ Z = 1 \\tag{2.1} $$\n\nSo"),
        ("$$a$$ (and so on)", "$$ a $$ (and so on)"),
        ("$$\n95\\% % a comment\n+ 1\n$$", "$$ 95\\% + 1 $$"),
        ("```{math}\n:label: eq-z\nZ\n```", "$$ Z \\tag{2.1} $$"),
        ("(top)=\n## Title", "## Title"),
        ("```{note} Mind\nthis.\n```", "> **Note**\n>\n> Mind\n> this."),
        ("```{admonition} Keep\n:class: tip\n- a\n```", "> **Keep**\n>\n> - a"),
        (
            "```{prf:theorem} On $Z$\n:label: thm\nIf $a\n+ b$,\n\n$$\nZ\n$$ (eq-z)\n```",
            "> **Theorem 2.1 (On $Z$)**\n>\n> If $a + b$,\n>\n> $$ Z \\tag{2.1} $$",
        ),
        ("```{table} Of $k$\n| a |\n|---|\n```", "**Table 2.1.** Of $k$\n\n| a |\n|---|"),
        (
            "::::{admonition} Question\n:class: question\nWhy?\n\n"
            ":::{admonition} So\n:class: dropdown choice\n**No.** A.\n:::\n"
            ":::{admonition} $x$\n:class: dropdown choice\n**Right.** B.\n:::\n::::",
            "### Question\n\nWhy?\n\n\n**(a)** So\n\n"
            "<details><summary>Is it (a)?</summary>\n\n**No.** A.\n\n</details>\n\n\n"
            "**(b)** $x$\n\n"
            "<details><summary>Is it (b)?</summary>\n\n**Right.** B.\n\n</details>",
        ),
        (
            "````{exercise} Sum\n:label: ex\nRun\n```python\nf[0](x)\n```\n````",
            "### Exercise 2.3: Sum\n\nRun\n```python\nf[0](x)\n```",
        ),
    ],
)
def test_myst_becomes_plain_markdown(myst, expected):
    assert plain(myst, LABELS) == expected


@pytest.mark.parametrize(
    "text",
    [
        "A [site](https://example.org/a.md) and ![a picture](a.png).",
        "Code `f[0](x)`, mathematics $E[Z](t)$ and $x_{j}$`y`.",
        "From \\$5 to\n\\$6.",
        "```text\n{eq}`eq-z`\n```",
        "| a | b |\n|---|---|\n| $x$ | 2 |",
    ],
)
def test_plain_markdown_is_left_alone(text):
    assert plain(text, LABELS) == text


@pytest.mark.parametrize(
    ("myst", "message"),
    [
        ("{eq}`lost`", "No equation has the label 'lost'"),
        ("{prf:ref}`lost`", "Nothing in the book has the label 'lost'"),
        ("{cite:p}`lost`", "no entry 'lost'"),
        ("{kbd}`Ctrl`", "the role {kbd}"),
        ("```{solution} ex\nThe answer.\n```", "the directive {solution}"),
    ],
)
def test_what_cannot_be_shown_is_an_error(myst, message):
    with pytest.raises(BookError, match=message):
        plain(myst, LABELS)


def cells_of_handout(*cells):
    cells = [new_markdown_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    return handout(new_notebook(cells=cells), LABELS).cells


def test_solutions_give_way_to_starters_or_to_room_for_an_answer():
    figure = {"mystnb": {"figure": {"caption": "See {eq}`eq-z`."}}, "tags": ["hide-input"]}
    cells = cells_of_handout(
        new_code_cell("plot()", metadata=figure, outputs=[new_output("stream", text="seen")]),
        new_code_cell("assert x == 'secret'", metadata={"tags": ["remove-cell"]}),
        f"Before.\n\n{START}\nSecret.",
        new_code_cell("x = 'secret'", metadata={"starter": "x = None"}),
        new_code_cell("secret(x)"),
        f"Secret.\n\n{END}\n\nAfter.",
        new_code_cell("check(x)", metadata={"tags": ["check"]}),
        f"{START}\nSecret.\n\n{END}",
    )
    assert [(cell.cell_type, cell.source) for cell in cells] == [
        ("code", "plot()"),
        ("markdown", "**Figure.** See (2.1)."),
        ("markdown", "Before."),
        ("code", "x = None"),
        ("markdown", "After."),
        ("code", "check(x)"),
        ("markdown", ANSWER_HERE),
    ]
    assert (cells[0].outputs, cells[0].metadata) == ([], {})


@pytest.mark.parametrize(
    "cells",
    [[START], [END], [START, START, END], [new_code_cell("x = 1", metadata={"starter": "x"})]],
)
def test_a_solution_that_might_leak_is_an_error(cells):
    with pytest.raises(BookError, match="solution"):
        cells_of_handout(*cells)
