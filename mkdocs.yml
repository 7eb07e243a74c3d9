# The manual as a site. scripts/docs builds it.
site_name: ssakit
site_description: Singular Spectrum Analysis for Python, on a Rust core
strict: true
use_directory_urls: false # so that it opens from files, without a server
exclude_docs: /mkdocs/*.py
watch: [README.md]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Overview: index.md
      - installing.md
      - tutorial.md
      - choosing.md
      - rssa.md
  - Guide:
      - methods.md
      - separation.md
      - significance.md
      - filters.md
      - models.md
      - autossa.md
      - regressors.md
      - Evaluation: evaluation.md
      - causality.md
      - indicators.md
      - many-series.md
      - Live data and pipelines: live.md
      - adapters.md
      - plots.md
      - command-line.md
      - files.md
      - time-axes.md
      - conventions.md
      - limits.md
      - architecture.md
  - Measurements:
      - accuracy.md
      - error-rates.md
      - performance.md
      - replications.md
      - replication-2009.md
      - replication-causality.md
      - replication-review.md
      - replication-2018.md
      - replication-weighted.md
  - Reference: # reference.py adds the generated pages
      - Overview: api.md

hooks:
  - docs/mkdocs/front_page.py
  - docs/mkdocs/gallery.py
  - docs/mkdocs/reference.py
  - docs/mkdocs/formulas.py
  - docs/mkdocs/offline.py

theme:
  name: material
  font: false # the reader's own fonts: nothing loads from another host
  icon:
    logo: material/sine-wave
  features: [navigation.footer, navigation.sections, navigation.tabs, toc.follow]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
extra_css: [mkdocs/style.css]
extra:
  generator: false

markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
      inline_syntax: [dollar]
      block_syntax: [dollar]
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search:
      separator: '[\s\-,:!=\[\]()"`/]+|\.(?!\d)'
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            extensions: [dataclasses, docs/mkdocs/docstrings.py] # in this order
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_", "^__(call|getitem)__$"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            line_length: 80
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true
            signature_crossrefs: true
