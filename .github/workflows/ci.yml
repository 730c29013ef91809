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
    # .ci/run installs the servers and the browser from Debian's packages. It also tests the package on Node 20, 22 and 24.
    container: node:26-bookworm
    steps:
      - uses: actions/checkout@v7
        with: { fetch-depth: 0 }
      - uses: mamba-org/setup-micromamba@v3
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run

  api-diff:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with: { fetch-depth: 0 }
      - uses: actions/setup-node@v7
        with: { node-version: 26, cache: npm }
      - run: npm ci --ignore-scripts
      # The summary covers iam-contracts and the adapters.
      # A break against the base is for the reviewer to judge; one that has no upgrade step fails the other job.
      # The checkout is a merge into the base branch, so its first parent differs from it by this pull request alone.
      - run: npm run -s api:diff -- HEAD^1 --allow-breaks >> "$GITHUB_STEP_SUMMARY"
