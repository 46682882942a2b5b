name: CI

on:
  push:
    branches: [main]
  pull_request:

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          # The compatibility check needs the commit of the release.
          fetch-depth: 0
      - run: rustup toolchain install 1.95 && rustup default 1.95
      - run: bash .ci/run
