site_name: fleetmip
site_description: Mixed-integer models for green transport
use_directory_urls: false  # so that the site also opens from the disk
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: "/site_support/*.py\n__pycache__/"

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
extra_css: [site_support/style.css]
hooks: [docs/site_support/hooks.py]
markdown_extensions:
  - tables
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.highlight
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            line_length: 90
            docstring_section_style: list
            docstring_options: {warnings: false}

nav:
  - Overview: index.md
  - Getting started: [installing.md, researcher.md, planner.md]
  - Guides: [tables.md, working-day.md, reports.md, recipes.md, editing.md, validating.md, solvers.md, experiments.md, extending.md]
  - Problems:
      - Electric routing: evrp.md
      - Time-dependent routing: tdvrp.md
      - Fuel and punctuality: fuelvrp.md
      - Station siting: bifuel.md
      - Location-routing: lrp.md
  - Methods: [benders.md, columns.md]
  - Reference: [solving.md, python.md, files.md, benchmarks.md, architecture.md, glossary.md, bibliography.md]
