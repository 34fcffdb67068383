site_name: hivfit
site_description: Fit compartmental HIV models to a country's data, and forecast from them
strict: true

# The built site opens from a folder, with no server and no network. Search needs the first, and highlight.js the second.
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
  include_search_page: false
extra_css: [manual.css]
exclude_docs: /generator/

validation:
  nav: {omitted_files: warn, not_found: warn, absolute_links: warn}
  links: {not_found: warn, anchors: warn, absolute_links: warn, unrecognized_links: warn}

markdown_extensions: [fenced_code, tables, toc]

plugins:
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            show_root_heading: true
            show_source: false
            members_order: source
            heading_level: 3
            merge_init_into_class: true
            filters: ["!^_", "!^(contacts|unsplit|roles|transmission_rates|driven_rates|fingerprint|structure|rate)$"]

nav:
  - index.md
  - Tutorial:
      - worked-example.md
      - your-paper.md
  - How-to:
      - add-a-country.md
      - spectrum.md
      - scenarios.md
      - app.md
      - budgets.md
      - add-a-model.md
      - case-reports.md
      - as-written.md
      - python.md
      - running.md
  - Reference:
      - commands.md
      - configuration.md
      - indicators.md
      - reading.md
      - limits.md
      - levers.md
      - outputs.md
      - models.md
      - api.md
      - constants.md
  - Method:
      - methods.md
      - forecasts.md
      - validation.md
      - checks.md
      - performance.md
      - architecture.md
