"""Tools that build the book and its handouts. They need the packages in requirements.txt.

`__main__` has the commands. A build of the site goes through the modules in this order:

    build       runs Sphinx, and then adds the files that are not pages
    extension   has Sphinx execute the chapters, with `notebooks` and `kernel`
    chapters    prepares each executed chapter for Sphinx
    theme       shapes the HTML of the pages
    handouts    writes the students' notebooks, whose text `plain` rewrites
    kit         packs the handouts with the library

`refresh` stores a chapter's outputs, `pdf` prints a built site, and `assignments` invents a record
for each student of a class.
"""

import atexit
import gc


def collect_garbage_rarely() -> None:
    """Make this process collect garbage after 100,000 new objects, not 700, and not at its exit.

    Figures and Sphinx's documents are made of very many small objects, which each collection
    searches again. The search at the exit alone took 0.65 s in every kernel.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
