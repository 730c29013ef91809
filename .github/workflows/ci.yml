name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # .ci/run installs the servers and the browser from Debian's packages.
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - uses: mamba-org/setup-micromamba@v1
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run

  api-diff:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - uses: actions/setup-node@v4
        with: { node-version: 20, cache: npm }
      - run: npm ci --ignore-scripts
      # A break against the base is for the reviewer to judge; one against the release fails the other job.
      - run: npm run -s api:diff -- "$BASE" >> "$GITHUB_STEP_SUMMARY" || [ $? -eq 1 ]
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
