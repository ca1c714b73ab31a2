format: jb-book
root: chapters/index
parts:
  - caption: Start
    chapters:
      - file: chapters/getting-started
      - file: chapters/primer
      - file: chapters/standard-models
  - caption: Chapters
    numbered: 1
    chapters:
      - glob: chapters/[0-9][0-9]-*
  - caption: Appendix
    chapters:
      - file: chapters/standard-theory
      - file: chapters/proofs
      - file: chapters/notation
      - file: chapters/glossary
      - file: chapters/further-reading
      - file: chapters/references
      - file: chapters/about
  - caption: Reference
    chapters:
      - file: docs/api
      - file: docs/input
      - file: docs/records
      - file: docs/command
      - file: docs/method
      - file: docs/standard-methods
      - file: docs/benchmarks
      - file: docs/benchmarks-weibull
      - file: docs/benchmarks-simulated
      - file: docs/teaching
      - file: docs/authoring
      - file: docs/contributing
