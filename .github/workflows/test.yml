# Runs every check on Linux, and tests a built wheel on Linux, macOS and Windows.
name: test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: actions/setup-python@5fda3b95a4ea91299a34e894583c3862153e4b97 # v7.0.0
        with:
          python-version: "3.11"
      - run: .ci/run

  wheel:
    name: ${{ matrix.runner }}, ${{ matrix.versions }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, python: "3.10", versions: floors }
          - { runner: ubuntu-24.04-arm, python: "3.13", versions: newest }
          - { runner: macos-15, python: "3.13", versions: newest }
          - { runner: windows-2025, python: "3.13", versions: newest }
    steps:
      - name: Keep the line ends of fixtures and notices on Windows
        run: git config --global core.autocrlf false
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: actions/setup-python@5fda3b95a4ea91299a34e894583c3862153e4b97 # v7.0.0
        with:
          python-version: ${{ matrix.python }}
      - run: cargo test --release --locked --workspace
      - run: python -m pip install maturin uv
      - run: maturin build --release --locked --out dist
      - name: Test the installed wheel, its numerics and its threads too
        run: >-
          scripts/test-wheel "$VERSIONS" dist/*.whl
          tests/backtest tests/causality tests/decomposition tests/filters tests/grid
          tests/robustness
        env:
          PYTHON: python
          VERSIONS: ${{ matrix.versions }}
