"""The book on paper: the pages of a built site are joined into one document for Chromium to print.

The reference manual is left out. templates/paper.css holds the styles for paper.
"""

import json
import os
import posixpath
import re
import shutil
from dataclasses import dataclass
from html import escape
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag
from playwright.sync_api import Browser, Error, Page, sync_playwright
from pypdf import PdfReader, PdfWriter

from .. import __version__
from .notebooks import BookError

#: The name of each PDF, and whether it holds the solutions.
_EDITIONS = {"weibull-tails.pdf": False, "weibull-tails-solutions.pdf": True}
_BROWSERS = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
]
_OLDEST_CHROMIUM = 131  # the first to print page numbers from a style sheet
_TIMEOUT_MS = 600_000

# A cell or a table of no more lines than this, or a box of no more letters, is kept on one page.
# Keeping a longer one whole could leave much of the page before it empty.
_SHORT_LINES = 25
_SHORT_LETTERS = 1200

# CSS selectors.
_BLOCKS = ".cell, .cell_input, .output, div[class^=highlight-], .pst-scrollable-table-container"
_SCREEN_ONLY = ".headerlink, .handout, .explorer-message, details.hide, source, script"
_ANSWERS = ".solution, details.choice > :not(summary)"
_STYLES_AND_MATHJAX = (
    "link[rel=stylesheet], script:-soup-contains('window.MathJax'), "
    "script[src*='mathjax/'], script[src*='formulas.js']"
)

# JavaScript.
_FILL_IN_CONTENTS = """(numbers) => document.querySelectorAll(".page-number")
  .forEach((span, i) => { span.textContent = numbers[i]; })"""
_BROKEN_PICTURES_AND_FORMULAS = """() => [
  ...[...document.images].filter((e) => !e.naturalWidth).map((e) => e.src),
  ...[...document.querySelectorAll(".math:not(:has(mjx-container)), merror")]
    .map((e) => e.textContent),
]"""


@dataclass(frozen=True)
class _Heading:
    """A line of the table of contents."""

    level: int  # 1 for a chapter, 2 for a section
    anchor: str
    text: str
    html: str  # the text with its formulas and emphasis


@dataclass(frozen=True)
class _Document:
    """The whole book as one page of HTML."""

    html: str
    headings: list[_Heading]


def write_pdfs(site: Path, output: Path, chromium: str) -> list[Path]:
    """Print the book without its solutions and with them, and return the two files in `output`."""
    documents = {name: _join_pages(site, solutions) for name, solutions in _EDITIONS.items()}
    try:
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium)
            if int(browser.version.split(".")[0]) < _OLDEST_CHROMIUM:
                raise BookError(
                    f"{chromium} is version {browser.version}, and page numbers need "
                    f"{_OLDEST_CHROMIUM} or later. Update it, or set CHROMIUM to a later one."
                )
            pdfs = {name: _print(browser, document) for name, document in documents.items()}
    except Error as error:
        raise BookError(f"{chromium} could not print the book: {error.message}") from None
    output.mkdir(parents=True, exist_ok=True)
    for name, pdf in pdfs.items():
        pdf.write(output / name)
    return [output / name for name in pdfs]


def find_chromium() -> str:
    """Return the program that the variable CHROMIUM names, or an installed Chromium or Chrome."""
    named = os.environ.get("CHROMIUM")
    candidates = [named] if named else _BROWSERS
    for candidate in candidates:
        path = shutil.which(candidate)
        if path:
            return path
    if named:
        raise BookError(f"CHROMIUM is {named!r}, which is not a program. Correct it, or unset it.")
    raise BookError(
        "This needs Chromium or Google Chrome, and neither was found. Install one (on Debian: "
        "apt-get install chromium), or set the variable CHROMIUM to the path of its program."
    )


def _join_pages(site: Path, solutions: bool) -> _Document:
    """Join the site's chapters into one document, behind a cover and a table of contents."""
    pages = _read_pages(site)
    headings: list[_Heading] = []
    parts = []
    running_heads = []
    for position, (name, page) in enumerate(pages.items()):
        article = page.select("article.bd-article")[0]
        _adapt_to_paper(article, solutions)
        _relink(article, name, set(pages))
        headings += _anchor_headings(article, first_index=len(headings))
        # Each part has a CSS page style of its own, which prints its title at the top of the page.
        part_title = json.dumps(_text(article.select("h1")[0]), ensure_ascii=False)
        running_heads.append(f"@page part{position} {{ @top-right {{ content: {part_title}; }} }}")
        parts.append(
            f'<div class="part" id="{name}" style="page: part{position}">'
            f"{article.decode_contents()}</div>"
        )

    title = escape(headings[0].text)
    edition = "With solutions" if solutions else "Without solutions"
    paper_styles = (Path(__file__).parent / "templates" / "paper.css").read_text(encoding="utf-8")
    contents = "".join(
        f'<a class="in-h{heading.level}" href="#{heading.anchor}"><span>{heading.html}</span>'
        '<span class="page-number"></span></a>'
        for heading in headings
    )
    html = f"""<!DOCTYPE html>
<html lang="en" data-theme="light" data-mode="light"><head><meta charset="utf-8">
<title>{title}</title>
{_styles_and_mathjax(list(pages.values()))}
<style>{paper_styles}
{" ".join(running_heads)}</style></head>
<body><div class="bd-content"><article class="bd-article">
<div class="cover"><p class="title">{title}</p>
<p>{edition}</p><p>Version {__version__}</p></div>
<nav class="printed-contents"><p class="title">Contents</p>{contents}</nav>
{"".join(parts)}
</article></div></body></html>"""
    # The document is not in the site's folder, so the paths of its files are made absolute.
    # A <base> would do that too, but would also turn the links out of the document.
    html = re.sub(r'\b(src|href)="\.\./', lambda found: f'{found[1]}="{site.as_uri()}/', html)
    return _Document(html, headings)


def _read_pages(site: Path) -> dict[str, BeautifulSoup]:
    """Return the pages of the folder "chapters" by name, in the order of their "next" links."""
    folder = site / "chapters"
    if not (folder / "index.html").is_file():
        raise BookError(f"{site} does not hold a built site. Run make book first.")
    pages = {}
    file = "index.html"
    while "/" not in file:  # a link into another folder leads to the reference manual
        page = BeautifulSoup((folder / file).read_text(encoding="utf-8"), "html.parser")
        pages[file.removesuffix(".html")] = page
        link = page.select_one("link[rel=next]")
        if link is None:
            break
        file = str(link["href"])
    return pages


def _styles_and_mathjax(pages: list[BeautifulSoup]) -> str:
    """Return the tags that load the pages' styles and typeset their mathematics, each tag once."""
    tags = []
    for page in pages:
        for head in page.select("head"):
            tags += [str(tag) for tag in head.select(_STYLES_AND_MATHJAX)]
    return "\n".join(dict.fromkeys(tags))


def _anchor_headings(article: Tag, first_index: int) -> list[_Heading]:
    """Give a page's headings the ids "heading-N", counting from `first_index`, and return them."""
    headings = []
    for index, tag in enumerate(article.select("h1, h2"), start=first_index):
        anchor = f"heading-{index}"
        tag["id"] = anchor
        inner_html = "".join(str(part) for part in tag.children)
        without_links = re.sub(r"</?a\b[^>]*>", "", inner_html)  # the whole line will be a link
        level = 1 if tag.name == "h1" else 2
        headings.append(_Heading(level, anchor, _text(tag), without_links))
    return headings


def _adapt_to_paper(article: Tag, solutions: bool) -> None:
    """Remove what works only on a screen, show or drop the answers, and keep short blocks whole."""
    for tag in article.select(_SCREEN_ONLY):
        tag.extract()
    if solutions:
        for choice in article.select("details.choice"):
            choice["open"] = ""
    else:
        for tag in article.select(_ANSWERS):
            tag.extract()

    for controls in article.select(".explorer-controls"):
        # Each control becomes its name and its default, such as "k: 20".
        settings = [
            ": ".join(map(_text, label.select("span, [selected]")))
            for label in controls.select("label")
        ]
        controls.string = f"An explorer, which moves on the site. {'; '.join(settings)}."
        controls["class"] = "explorer-settings"

    # paper.css allows no page break inside an element that has the attribute data-whole.
    for block in article.select(_BLOCKS):
        lines_of_code = sum(pre.get_text().count("\n") for pre in block.select("pre"))
        table_rows = len(block.select("tr"))
        if lines_of_code + table_rows <= _SHORT_LINES and len(block.select("img")) <= 1:
            block["data-whole"] = ""
    for box in article.select(".admonition"):
        if len(_text(box)) <= _SHORT_LETTERS and not box.select("img"):
            box["data-whole"] = ""


def _relink(article: Tag, name: str, printed_pages: set[str]) -> None:
    """Make the ids and links of the page `name` work within the joined document.

    The id "top" becomes "name--top", so that it is unique. A link to a page or file of the site
    that is not among `printed_pages` becomes plain text.
    """
    for tag in article.select("[id]"):
        if not tag.find_parent(class_="output"):  # a table's own styles may use its ids
            tag["id"] = f"{name}--{tag['id']}"
    for link in article.select("a[href]"):
        url = urlsplit(str(link["href"]))
        if url.scheme:  # a link to another site
            continue
        page = posixpath.splitext(url.path)[0] if url.path else name
        if page not in printed_pages:
            link.unwrap()
        elif url.fragment:
            link["href"] = f"#{page}--{unquote(url.fragment)}"
        else:
            link["href"] = f"#{page}"


def _text(tag: Tag) -> str:
    r"""Return the text of a tag on one line, without the \( and \) around its formulas."""
    return " ".join(re.sub(r"\\[()]", "", tag.get_text()).split())


def _print(browser: Browser, document: _Document) -> PdfWriter:
    """Print a document, with the page numbers in its table of contents and with bookmarks."""
    with TemporaryDirectory() as folder, browser.new_page() as tab:
        source = Path(folder, "book.html")
        source.write_text(document.html, encoding="utf-8")
        tab.set_default_timeout(_TIMEOUT_MS)
        tab.emulate_media(media="print", color_scheme="light")
        tab.goto(source.as_uri())
        tab.evaluate("formulasFitted")  # waits for this promise of static/formulas.js
        broken = tab.evaluate(_BROKEN_PICTURES_AND_FORMULAS)
        if broken:
            raise BookError(f"These pictures or formulas could not be shown: {broken[:5]}")
        # Only printing tells on which page a heading falls, so the book is printed twice.
        page_numbers = _page_numbers(_print_tab(tab), document.headings)
        tab.evaluate(_FILL_IN_CONTENTS, page_numbers)
        pdf = _print_tab(tab)
    if _page_numbers(pdf, document.headings) != page_numbers:
        raise BookError("The pages moved when their numbers were put in the contents.")

    writer = PdfWriter(pdf, incremental=True)
    chapter = None
    for heading, number in zip(document.headings, page_numbers, strict=True):
        if heading.level == 1:
            chapter = writer.add_outline_item(
                title=heading.text, page_number=number - 1, is_open=False
            )
        else:
            writer.add_outline_item(title=heading.text, page_number=number - 1, parent=chapter)
    return writer


def _print_tab(tab: Page) -> PdfReader:
    return PdfReader(BytesIO(tab.pdf(prefer_css_page_size=True, print_background=True)))


def _page_numbers(pdf: PdfReader, headings: list[_Heading]) -> list[int]:
    """Return the number, counted from 1, of the page on which each heading is printed."""
    places = pdf.named_destinations
    indices = [pdf.get_destination_page_number(places[f"/{each.anchor}"]) for each in headings]
    return [index + 1 for index in indices if index is not None]
