site_name: rmeptk
site_description: Solve rectangular multiparameter eigenvalue problems, and prove the answer
site_dir: build/site
# The site opens from a folder, and loads nothing from the network.
use_directory_urls: false
exclude_docs: "*.py"
strict: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.tabs, navigation.footer]
  palette:
    primary: blue grey
extra_css: [site.css]
hooks: [docs/formulas.py]

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The anchors that GitHub gives, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            filters: ["!^_", "!^summary_lines$"]
            group_by_category: false
            inherited_members: true
            line_length: 88
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_toc_entry: false
            show_source: false

nav:
  - Home: index.md
  - Tutorial: tutorial/index.md
  - Guides:
      - guides/check-a-list.md
      - guides/test-a-solver.md
      - guides/get-a-reference.md
      - guides/large.md
      - guides/sweep.md
      - guides/critical-points.md
      - guides/modes.md
      - guides/fit-a-model.md
      - guides/coming-from.md
  - Reference:
      - reference/cli.md
      - reference/typing.md
      - reference/files.md
      - reference/solving.md
      - reference/methods.md
      - reference/square.md
      - reference/near.md
      - reference/sweeps.md
      - reference/critical.md
      - reference/modes.md
      - reference/certificates.md
      - reference/testing.md
      - reference/check.md
      - reference/arma.md
      - reference/lti.md
      - reference/h2.md
      - reference/symbolic.md
      - reference/database.md
      - reference/compatibility.md
  - API:
      - reference/api/index.md
      - reference/api/models.md
      - reference/api/testing.md
      - reference/api/square.md
      - reference/api/symbolic.md
      - reference/api/counts.md
  - Theory:
      - theory/evidence.md
      - theory/clusters.md
      - theory/exact.md
      - theory/algorithms.md
      - theory/fits.md
      - theory/formulations.md
      - theory/paper.md
      - theory/errata.md
      - theory/proofs.md
      - theory/architecture.md
  - Benchmarks: benchmarks.md
