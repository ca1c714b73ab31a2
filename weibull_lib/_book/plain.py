"""From MyST to the plain Markdown that JupyterLab and VS Code show without an extension.

MyST is the Markdown of the chapters. It adds *directives*, which are fenced blocks such as
```{note}, and *roles*, which are inline, such as {eq}`label`. `plain` rewrites both as ordinary
text. It takes their numbers from `Labels`, which are collected from Sphinx, so that a handout
numbers everything as the site does.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from string import ascii_lowercase
from typing import Any

from docutils import nodes
from markdown_it import MarkdownIt
from mdit_py_plugins.colon_fence import colon_fence_plugin

from .notebooks import BookError

_PARSER = MarkdownIt().use(colon_fence_plugin)
#: The directives for a box that is headed by the directive's own name.
_NAMED_BOXES = {
    "attention", "caution", "danger", "error", "hint", "important", "note", "seealso", "tip",
    "warning",
}  # fmt: skip
_CITATION_ROLES = {"cite", "cite:p", "cite:t", "cite:ps", "cite:ts"}
_REFERENCE_ROLES = {"prf:ref", "ref", "numref", "doc"}
_PYTHON_ROLES = {"attr", "class", "exc", "func", "meth", "mod", "obj"}
_DIRECTIVE = re.compile(r"\{(?P<name>[\w:-]+)\}\s*(?P<title>.*)")
_OPTION = re.compile(r":(?P<name>[\w-]+):\s*(?P<value>.*)")
# One pass over all of these, so that nothing is rewritten inside code or mathematics.
_INLINE = re.compile(
    r"""
      \{(?P<role>[\w:-]+)\}`(?P<content>[^`]+)`     # a role
    | (?P<ticks>`+)(?s:.+?)(?P=ticks)               # code, which is kept
    | \\\$                                          # an escaped dollar sign, which is kept
    | \$\$(?P<display>(?s:.+?))\$\$                 # a displayed formula,
      (?:[ ]*\((?P<label>[^\s()]+)\)(?=[ ]*$))?     #   perhaps with (its-label)
    | \$(?P<maths>[^$]+)\$                          # an inline formula
    | (?<!!)\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])*)\] # a link, but not a picture,
      \((?P<target>(?!https?:|mailto:)[^\s()]+)\)   #   to somewhere within the book
    | <a[ ]href="\.\./[^"]+">(?P<file>[^<]+)</a>    # a link to a file of the site
    | ^\((?P<anchor>[^\s()]+)\)=[ ]*$\n?            # the (label)= of a section
    """,
    re.VERBOSE | re.MULTILINE,
)


@dataclass(frozen=True)
class Labels:
    """Readable text for each thing that a chapter can refer to."""

    equations: dict[str, str] = field(default_factory=dict)  # label: "3.1"
    numbered: dict[str, str] = field(default_factory=dict)  # label: "Theorem 2.1"
    titles: dict[str, str] = field(default_factory=dict)  # section label or page name: title
    works: dict[str, tuple[str, str]] = field(default_factory=dict)  # key: (authors, year)
    captions: dict[str, str] = field(default_factory=dict)  # caption on one page: "Table 3.1"

    def caption(self, text: str, kind: str) -> str:
        """Return what goes before the caption `text`: "Table 3.1", or else just the word `kind`."""
        return self.captions.get(_one_line(text), kind)

    def name(self, label: str) -> str:
        """Return what a label reads as: a number such as "Theorem 2.1", or else a title."""
        for names in self.numbered, self.titles:
            if names.get(label):
                return names[label]
        raise BookError(f"Nothing in the book has the label {label!r}.")

    def equation(self, label: str) -> str:
        """Return an equation's number."""
        if label not in self.equations:
            raise BookError(f"No equation has the label {label!r}.")
        return self.equations[label]

    def work(self, key: str) -> tuple[str, str]:
        """Return the authors and the year of a cited work."""
        if key not in self.works:
            raise BookError(f"The bibliography has no entry {key!r}.")
        return self.works[key]


def plain(text: str, labels: Labels) -> str:
    """Rewrite directives, roles, equation labels and links within the book as readable text."""
    lines = text.split("\n")
    parts = []
    next_line = 0  # the first line that is not yet in `parts`
    choice_letters = iter(ascii_lowercase)
    for token in _PARSER.parse(text):
        if token.type not in {"fence", "colon_fence"} or token.map is None:
            continue
        start, end = token.map
        if start > next_line:
            parts.append(_plain_inline("\n".join(lines[next_line:start]), labels))
        directive = _DIRECTIVE.fullmatch(token.info.strip())
        if directive:
            block = _plain_directive(
                directive["name"], directive["title"], token.content, labels, choice_letters
            )
            indent = lines[start].removesuffix(lines[start].lstrip())
            parts.append(_with_margin(f"\n{block}\n", indent))
        else:  # a block of code
            parts += lines[start:end]
        next_line = end
    parts.append(_plain_inline("\n".join(lines[next_line:]), labels))
    return "\n".join(parts).strip("\n")


def _plain_directive(
    name: str, title: str, content: str, labels: Labels, choice_letters: Iterator[str]
) -> str:
    """Return the plain Markdown for a directive that opens with "```{name} title".

    If the directive is one of a question's choices, it takes the next of `choice_letters`.
    """
    options, lines = _split_options(content)
    label = options.get("label", "")
    classes = options.get("class", "").split()
    if name == "math":
        return _displayed_formula("\n".join([title, *lines]), label, labels)

    body = plain("\n".join(lines), labels)
    if name == "table":
        return f"**{labels.caption(title, 'Table')}.** {_plain_inline(title, labels)}\n\n{body}"

    title = _plain_inline(title, labels)
    if "question" in classes:
        return f"### {title}\n\n{body}"
    if "choice" in classes:
        # The choice stays outside the HTML, where every front end reads its Markdown.
        letter = f"({next(choice_letters)})"
        reason = f"<details><summary>Is it {letter}?</summary>\n\n{body}\n\n</details>"
        return f"**{letter}** {title}\n\n{reason}"
    if name == "exercise":
        heading = labels.numbered.get(label, "Exercise")
        if title:
            heading += f": {title}"
        return f"### {heading}\n\n{body}"
    if name.startswith("prf:"):  # a theorem, a definition and the like
        heading = labels.numbered.get(label, name.removeprefix("prf:").title())
        if title:
            heading += f" ({title})"
        return _quoted_box(heading, body)
    if name in {"admonition", "dropdown"}:
        return _quoted_box(title, body)
    if name in _NAMED_BOXES:
        # Such a box has no title of its own: what follows its name is the start of its text.
        heading = "See also" if name == "seealso" else name.title()
        return _quoted_box(heading, f"{title}\n{body}".strip())
    raise BookError(f"A handout cannot show the directive {{{name}}}. Add it to {__name__}.")


def _split_options(content: str) -> tuple[dict[str, str], list[str]]:
    """Return a directive's opening ":name: value" lines as a dictionary, and its other lines."""
    lines = content.split("\n")
    options: dict[str, str] = {}
    for position, line in enumerate(lines):
        option = _OPTION.fullmatch(line)
        if not option:
            return options, lines[position:]
        options[option["name"]] = option["value"].strip()
    return options, []


def _quoted_box(heading: str, body: str) -> str:
    """Return a Markdown quotation with a bold heading."""
    return _with_margin(f"**{heading}**\n\n{body}", "> ")


def _with_margin(text: str, margin: str) -> str:
    """Put `margin` before each line of a text."""
    return "\n".join((margin + line).rstrip() for line in text.split("\n"))


def _plain_inline(text: str, labels: Labels) -> str:
    """Rewrite the roles, formulas and links in a text that holds no fenced block."""

    def rewrite(match: re.Match[str]) -> str:
        if match["role"]:
            return _plain_role(match["role"], _one_line(match["content"]), labels)
        if match["display"]:
            return _displayed_formula(match["display"], match["label"], labels)
        if match["maths"]:
            return f"${_one_line(match['maths'])}$"
        if match["target"]:
            # A handout travels alone, so a link would lead nowhere. Its text is kept, and a link
            # without a text reads as the title of its target.
            link_text = _plain_inline(match["text"], labels)
            return link_text or labels.name(_label_of(match["target"]))
        if match["file"]:
            return match["file"]
        if match["anchor"]:
            return ""
        return match[0]

    return _INLINE.sub(rewrite, text)


def _displayed_formula(maths: str, label: str | None, labels: Labels) -> str:
    """Return "$$ maths $$", tagged with the equation's number if it has a label.

    It is on one line, because Jupyter takes the ">" of a quoted line for part of the formula.
    TeX's comments must then go, since each would swallow the rest of the line.
    """
    without_comments = re.sub(r"(?<![^ ])%.*", "", maths)
    tag = rf" \tag{{{labels.equation(label)}}}" if label else ""
    return f"$$ {_one_line(without_comments)}{tag} $$"


def _label_of(target: str) -> str:
    """Return the label that a link names: "input" for "../docs/input.md#top", "top" for "#top"."""
    path, _, anchor = target.partition("#")
    page = re.sub(r"\.(md|ipynb)$", "", path.rpartition("/")[2])
    return page or anchor


def _plain_role(name: str, content: str, labels: Labels) -> str:
    """Return the text that the role {name}`content` shows on the site."""
    if name in _CITATION_ROLES:
        works = [labels.work(key.strip()) for key in content.split(",")]
        if name.startswith("cite:t"):
            return ", ".join(f"{authors} ({year})" for authors, year in works)
        return "(" + "; ".join(f"{authors}, {year}" for authors, year in works) + ")"
    if name == "eq":
        return f"({labels.equation(content)})"
    if name == "math":
        return f"${content}$"

    # The other roles may give a text of their own, as in {ref}`this section <label>`.
    own = re.fullmatch(r"(?P<text>.+?) ?<(?P<target>.+)>", content)
    if name in _REFERENCE_ROLES:
        if not own:
            return labels.name(_label_of(content))
        number = labels.name(_label_of(own["target"])).rpartition(" ")[2]
        return own["text"].replace("%s", number).replace("{number}", number)
    if name.removeprefix("py:") in _PYTHON_ROLES:
        if own:
            return f"`{own['text']}`"
        if content.startswith("~"):  # Sphinx then shows only the last part of a dotted name
            return f"`{content.rpartition('.')[2]}`"
        return f"`{content}`"
    raise BookError(f"A handout cannot show the role {{{name}}}. Add it to {__name__}.")


def _one_line(text: str) -> str:
    """Replace each run of spaces and line breaks by one space."""
    return " ".join(text.split())


def labels_from_sphinx(env: Any) -> Labels:
    """Collect the labels from a Sphinx environment that has read and numbered every page."""
    labels = Labels()
    for label, (page, _) in env.get_domain("math").equations.items():
        anchor = nodes.make_id(f"equation-{label}")
        labels.equations[label] = _number(env, page, "displaymath", anchor)
    for page, title in env.titles.items():
        labels.titles[page.rpartition("/")[2]] = title.astext()
    # Sections, figures, tables and exercises.
    for label, (page, anchor, title) in env.get_domain("std").labels.items():
        labels.titles[label] = str(title)
        for kind in env.toc_fignumbers.get(page, {}):
            number = _number(env, page, kind, anchor)
            if number:
                noun = "Listing" if kind == "code-block" else kind.title()
                labels.numbered[label] = f"{noun} {number}"
    # Theorems and definitions, of which sphinx-proof keeps its own list.
    for label, entry in getattr(env, "proof_list", {}).items():
        number = _number(env, entry["docname"], entry["countertype"], label)
        labels.numbered[label] = f"{entry['realtype'].title()} {number}".rstrip()
    for key, entry in env.get_domain("cite").bibdata.data.entries.items():
        labels.works[key] = _authors(entry), entry.fields.get("year", "no date")
    return labels


def caption_numbers(env: Any, page: str) -> dict[str, str]:
    """Return "Figure 3.1" or the like for each figure and table on a page, by its caption."""
    numbers = {}
    for node in env.get_doctree(page).findall(lambda n: isinstance(n, nodes.figure | nodes.table)):
        if not node["ids"]:
            continue
        caption = node.next_node(lambda n: isinstance(n, nodes.caption | nodes.title))
        for kind in "figure", "table":
            number = _number(env, page, kind, node["ids"][0])
            if number:
                numbers[_one_line(caption.rawsource)] = f"{kind.title()} {number}"
    return numbers


def _number(env: Any, page: str, kind: str, anchor: str) -> str:
    """Return the number, such as "3.1", of the thing of this kind at `anchor`; or "" if none."""
    parts = env.toc_fignumbers.get(page, {}).get(kind, {}).get(anchor, ())
    return ".".join(map(str, parts))


def _authors(entry: Any) -> str:
    """Return "Hill", "Gardes and Girard" or "Diebolt et al." for an entry of the bibliography."""
    people = entry.persons.get("author") or entry.persons.get("editor")
    if not people:
        return str(entry.key)
    surnames = []
    for person in people:
        words = person.rich_prelast_names + person.rich_last_names  # such as "de" and "Haan"
        surnames.append(" ".join(word.render_as("text") for word in words))
    if len(surnames) > 2:
        return f"{surnames[0]} et al."
    return " and ".join(surnames)
