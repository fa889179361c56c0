site_name: bddrel
theme:
  name: readthedocs
  highlightjs: false
nav:
  - index.md
  - tutorial.md
  - fault-trees.md
  - networks.md
  - lifetimes.md
  - importance.md
  - theory.md
  - checking.md
  - pictures.md
  - command-line.md
  - formats.md
  - limits.md
  - performance.md
  - api.md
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
