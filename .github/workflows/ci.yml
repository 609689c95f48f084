name: CI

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

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: setup.cfg
      - name: Provide a browser for the tests of report.html
        run: |
          command -v chromium || command -v google-chrome || sudo apt-get install --yes chromium-browser
          # Ubuntu's default denies Chromium the namespaces that its sandbox needs.
          sudo sysctl --write kernel.apparmor_restrict_unprivileged_userns=0
      - run: scripts/test

  reproduce:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: scripts/reproduce --quick
      - name: Keep the results and the report
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: quick-reproduction
          path: |
            reproduction/quick/results.csv
            reproduction/quick/report/
          if-no-files-found: error
