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
      - uses: actions/cache@v4
        with:
          path: ~/.cargo/bin/cargo-semver-checks
          key: cargo-semver-checks-0.51-${{ runner.os }}-${{ runner.arch }}
      # cargo-semver-checks reads rustdoc's JSON, whose format a later toolchain may change.
      - run: rustup toolchain install 1.95 && rustup default 1.95
      - run: bash .ci/run
