name: Test and publish the book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: bash .ci/run
      - name: Fetch the official release of Pyodide
        run: |
          version=$(PYTHONPATH=chapters/_ext .venv/bin/python -c 'import runtime; print(runtime.VERSION)')
          curl --fail --silent --show-error --location --retry 3 --output "$RUNNER_TEMP/pyodide.tar.bz2" \
            "https://github.com/pyodide/pyodide/releases/download/$version/pyodide-$version.tar.bz2"
          tar -xjf "$RUNNER_TEMP/pyodide.tar.bz2" -C "$RUNNER_TEMP"
      - run: make test-browser PYODIDE="$RUNNER_TEMP/pyodide"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  deploy:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
