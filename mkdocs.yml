site_name: MODECO
site_description: Multi-objective combinatorial optimisation in Python
copyright: Copyright the MODECO authors. MIT licence.
strict: true
use_directory_urls: false  # so that the built pages also open from disk

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the default fonts are fetched from another host
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            filters: public
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - tutorial.md
  - How-to guides:
      - how-to/deliveries.md
      - how-to/spreadsheets.md
      - how-to/other-problems.md
      - how-to/custom-problem.md
      - how-to/costly-objectives.md
      - how-to/notebooks.md
      - how-to/explore.md
      - how-to/choose-a-solution.md
      - how-to/choose-an-algorithm.md
      - how-to/custom-operators.md
      - how-to/resume.md
      - how-to/parallel.md
      - how-to/slurm.md
      - how-to/compare.md
      - how-to/study.md
      - how-to/reproduce.md
      - how-to/upgrade.md
  - Worked examples:
      - examples/feature-selection.md
      - examples/flow-shop.md
      - examples/mixed-design.md
  - Reference:
      - reference/options.md
      - reference/problems.md
      - reference/vehicle-routing.md
      - reference/tsplib.md
      - reference/tables.md
      - reference/algorithms.md
      - reference/toolbox.md
      - reference/run-folder.md
      - reference/indicators.md
      - reference/studies.md
      - reference/api.md
  - Methods:
      - methods/set-based-de.md
      - methods/local-search.md
      - methods/exact.md
      - methods/exact-knapsack.md
      - methods/vehicle-routing.md
      - methods/surrogate-search.md
      - methods/archive.md
      - methods/islands.md
      - methods/earlier-approaches.md
      - methods/other-algorithms.md
      - methods/reproducibility.md
  - Results:
      - results/quality.md
      - results/vehicle-routing.md
      - results/black-box.md
      - results/speed.md
      - results/thesis.md
      - results/companion-papers.md
      - results/public-data.md
  - extending.md
  - glossary.md
