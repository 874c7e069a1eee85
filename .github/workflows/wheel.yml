# Builds the wheel and tries it. Nothing is published: the wheel is kept as an artifact of the run.
name: wheel

on:
  push:
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    # A wheel runs on systems that are no older than the one that built it.
    runs-on: ubuntu-22.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: scripts/wheel dist
      - uses: actions/upload-artifact@v4
        with:
          name: wheel
          path: dist/*.whl
          if-no-files-found: error

  test:
    needs: build
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    strategy:
      fail-fast: false
      matrix:
        image: ["ubuntu:22.04", "ubuntu:24.04", "debian:12", "debian:13"]
    container: ${{ matrix.image }}
    steps:
      - name: Install Python and g++, and nothing else
        run: apt-get update && apt-get install -y --no-install-recommends python3-venv g++
        env:
          DEBIAN_FRONTEND: noninteractive
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v4
        with:
          name: wheel
          path: dist
      - name: Run the main job from the command and from Python
        run: |
          python3 -m venv /tmp/venv
          /tmp/venv/bin/pip install "$(echo dist/*.whl)[cuda]"
          /tmp/venv/bin/twinleap run examples/eccentricity_sweep.json --backend cpu -o result.h5
          /tmp/venv/bin/python -c "
          import twinleap
          result = twinleap.run('examples/eccentricity_sweep.json')
          assert result.energy_error.where(result.status == 'ok').max() < 1e-10"
          /tmp/venv/bin/twinleap compile examples/eccentricity_sweep.json
