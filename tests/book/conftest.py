"""A real browser, and two built sites for it to read: the book and a small sample.

nbval executes every chapter, so the book's site is built from their stored outputs. The sample is
executed, and has the explorers and stacked figures. With --site, the real ones are tested too.
"""

import threading
import time
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
import sample_book
from playwright.sync_api import expect, sync_playwright
from the_book import command, shared_folder

from weibull_lib._book.notebooks import BookError
from weibull_lib._book.pdf import find_chromium

pytest.register_assert_rewrite("page_checks")

# Only a failure waits this long, and a busy machine must not cause one.
PATIENCE_MS = 60_000


@pytest.fixture(scope="session")
def chromium(pytestconfig):
    try:
        return find_chromium()
    except BookError as error:
        (pytest.fail if pytestconfig.getoption("require_browser") else pytest.skip)(str(error))


@pytest.fixture(scope="module")
def browser(chromium):
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


def _built_once(name, build, tmp_path_factory):
    """Let the first worker that needs a site build it, and the others wait for it."""
    folder = shared_folder(tmp_path_factory) / name
    log = folder / "log"
    try:
        folder.mkdir()
    except FileExistsError:
        deadline = time.monotonic() + 1200
        while not log.exists() and time.monotonic() < deadline:
            time.sleep(0.2)
    else:
        text = "The build was interrupted."
        try:
            text = build(folder).stdout
        finally:
            log.write_text(text, encoding="utf-8")
    assert (folder / "html").is_dir(), log.read_text(encoding="utf-8")
    return folder / "html"


@pytest.fixture(scope="session")
def site(pytestconfig, tmp_path_factory):
    if built := pytestconfig.getoption("site"):
        return built.resolve()
    return _built_once(
        "a build", partial(command, "build", "--stored", "--output"), tmp_path_factory
    )


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    def build(folder):
        return command("build", "--output", folder, cwd=sample_book.write(folder / "sources"))

    return _built_once("a sample", build, tmp_path_factory)


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextmanager
def _serving(site):
    """Yield the address of a site on loopback, under a sub-path as on a shared host."""
    handler = partial(_QuietHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}/"
        server.shutdown()


@pytest.fixture(scope="module")
def served(site):
    with _serving(site) as address:
        yield address


@pytest.fixture(scope="module")
def sample_served(sample):
    with _serving(sample) as address:
        yield address
