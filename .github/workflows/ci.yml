name: CI
on: [push, pull_request]
jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: .ci/run
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}  # they show why a summary disagrees, too
        with:
          name: paper-figures
          path: |
            build/paper-figures/*/*.png
            build/paper-figures/*/summary.csv
  elsewhere:
    # Only Linux has been run so far. Once these have passed, make them binding.
    continue-on-error: ${{ matrix.os != 'ubuntu-latest' }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-latest, python: "3.x"}  # the newest
          - {os: macos-latest, python: "3.11"}
          - {os: windows-latest, python: "3.11"}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: python -m pip install -e ".[cluster,parquet,peers,dev]"
      - run: python -m pytest -q -n auto --dist worksteal -m "not slurm and not plain_numba"
