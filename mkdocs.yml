site_name: Girih
site_description: Object-based image analysis for QGIS
site_dir: build/manual
# Plain file names and no highlighter from the web, so that the site also works from a disk.
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 3
extra_css: [tables.css]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Contents: index.md
  - Guide:
      - guide/install.md
      - guide/qgis.md
      - guide/land-cover.md
      - guide/panel.md
      - guide/products.md
      - guide/radar-formats.md
      - guide/inputs.md
      - guide/places.md
      - guide/outputs.md
      - guide/large-scenes.md
  - Algorithms:
      - algorithms/index.md
      - Import:
          - algorithms/importscene.md
      - Superpixels:
          - algorithms/dbscan.md
          - algorithms/entropyrate.md
          - algorithms/eslic.md
          - algorithms/seeds.md
          - algorithms/slic.md
      - Regions:
          - algorithms/estimatescale.md
          - algorithms/felzenszwalb.md
          - algorithms/meanshift.md
          - algorithms/multiresolution.md
          - algorithms/quickshift.md
          - algorithms/squareoutlines.md
          - algorithms/textureclusters.md
          - algorithms/watershed.md
          - algorithms/wholeobjects.md
      - Radar:
          - algorithms/decompose.md
          - algorithms/frost.md
          - algorithms/importpolsar.md
          - algorithms/pauli.md
          - algorithms/polsarsegments.md
          - algorithms/refinedlee.md
      - Edges:
          - algorithms/edges.md
          - algorithms/trainedges.md
      - Targets and shadows:
          - algorithms/pansharpen.md
          - algorithms/saliency.md
          - algorithms/shadows.md
          - algorithms/targetregions.md
      - Classification and accuracy:
          - algorithms/classify.md
          - algorithms/evaluatemap.md
          - algorithms/samplepoints.md
      - Description and evaluation:
          - algorithms/describesegments.md
          - algorithms/evaluatemask.md
          - algorithms/evaluatesegments.md
      - Set-up:
          - algorithms/installdependencies.md
          - algorithms/checkinstallation.md
  - Methods and accuracy:
      - methods/classification.md
      - methods/accuracy.md
      - methods/objects.md
      - methods/shadows.md
      - methods/polsar.md
      - methods/texture.md
      - methods/eslic.md
      - methods/multiresolution.md
      - methods/segmenters.md
      - methods/edges.md
      - methods/targets.md
      - methods/pansharpening.md
      - methods/evaluation.md
      - methods/comparisons.md
      - methods/speed.md
  - Python:
      - python/index.md
      - python/reference.md
  - Developers:
      - developers/architecture.md
      - developers/testing.md
      - developers/benchmarks.md
      - developers/training.md
      - developers/publishing.md
