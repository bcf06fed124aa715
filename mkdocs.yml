site_name: netrisk
use_directory_urls: false  # so that the pages also open from a folder, though search needs a server

theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another site
  navigation_depth: 2
extra_css: [site.css]
extra_javascript: [site.js]

plugins:
  - search:
      separator: '[\s\-.]+'  # dots part a key from its section; see site.js

markdown_extensions:
  - toc:
      permalink: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - Start:
      - methods.md
      - workbench.md
      - walkthrough.md
      - study-file.md
      - results.md
      - presenting.md
      - python.md
      - large-runs.md
  - Your data:
      - inputs.md
      - fetch.md
      - cells.md
      - nbi.md
      - gis-formats.md
      - rasters.md
      - matching.md
      - believable-values.md
      - believable-network.md
  - Hazards:
      - earthquakes.md
      - seismic-hazard.md
      - nrml-faults.md
      - openquake.md
      - ground-failure.md
      - floods.md
      - scour.md
      - surge.md
  - Damage and recovery:
      - archetypes.md
      - archetype-models.md
      - calibration.md
      - repairs.md
      - traffic.md
  - Decisions:
      - priorities.md
      - respond.md
      - what-if.md
      - assess.md
      - lifecycle.md
  - Evidence:
      - validation.md
      - limits.md
      - verification.md
      - performance.md
      - sources.md
  - Papers:
      - papers.md
      - papers/gehl.md
      - papers/li.md
      - papers/liu.md
      - papers/wu.md
      - papers/railway.md
  - Reference:
      - reference/commands.md
      - reference/study-keys.md
      - reference/result-columns.md
      - reference/python.md
      - glossary.md
      - upgrading.md
      - architecture.md
