site_name: walras
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false  # It would be fetched from the internet.
hooks: [scripts/manual.py]
extra_css: [manual.css]
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
markdown_extensions: [tables, fenced_code]
nav:
  - Start: index.md
  - Your own model: tutorial.md
  - A study in one file: border-tax.md
  - Coming from GAMS or GEMPACK: gams.md
  - The course: course.md
  - Studies:
      - leakage.md
      - sand.md
      - sea-route.md
      - ports.md
      - carbon-tax.md
  - Your own data:
      - country.md
      - world.md
      - data.md
  - Your own models and propositions:
      - blocks.md
      - models.md
      - policy.md
      - theory.md
      - premises.md
      - claims.md
      - equivalence.md
      - propositions.md
      - analysis.md
      - diagrams.md
      - explorers.md
  - Reference:
      - commands.md
      - api.md
      - performance.md
      - architecture.md
