# Windows and macOS, on conda-forge's QGIS. This workflow has not been run yet.
name: platforms

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash -el {0}
    env:
      QT_QPA_PLATFORM: offscreen
      QGIS_PLUGINPATH: ${{ github.workspace }}
      PYTHONPATH: ${{ github.workspace }}
    steps:
      # Python and QGIS know the package by its folder's name.
      - uses: actions/checkout@v4
        with:
          path: girih
      - uses: mamba-org/setup-micromamba@v2
        with:
          environment-name: girih
          create-args: --channel conda-forge qgis=3.44 scipy numba scikit-image scikit-learn pytest pip
      - name: Add OpenCV
        run: python -m pip install --no-deps "opencv-contrib-python-headless<5"
      # The tests that are left out use signals, /proc, shell scripts or an X server.
      - name: Test the core
        working-directory: girih
        run: python -m pytest test/core --ignore test/core/runtime/test_faults.py --ignore test/core/tiling/test_cluster.py
      - name: Test in QGIS
        if: ${{ !cancelled() }}
        working-directory: girih
        run: python -m pytest test/algorithms/test_qgis_{provider,layers,reruns,styles}.py
      - name: Check the installation through qgis_process
        if: ${{ !cancelled() }}
        run: |
          qgis_process plugins enable girih
          qgis_process run girih:checkinstallation -- OUTPUT_REPORT=installation.html | tee installation.log
          grep -E '^PROBLEMS:[[:space:]]+0' installation.log
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: installation-${{ matrix.os }}
          path: installation.*
