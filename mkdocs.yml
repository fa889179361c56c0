site_name: bddrel
theme:
  name: readthedocs
  highlightjs: false
nav:
  - Start:
      - index.md
      - tutorial.md
  - Guides:
      - own-tree.md
      - fault-trees.md
      - event-trees.md
      - networks.md
      - lifetimes.md
      - safety-function.md
      - importance.md
      - reports.md
      - pictures.md
      - limits.md
  - Theory:
      - theory.md
      - checking.md
      - exercises.md
  - Reference:
      - api.md
      - command-line.md
      - formats.md
      - performance.md
      - architecture.md
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options:
              warnings: false
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
