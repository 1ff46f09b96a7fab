name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # The tests install Debian's packages by name. --init reaps the servers that Wine leaves.
    container:
      image: node:20-bookworm
      options: --init
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run

  demo:
    strategy:
      fail-fast: false
      matrix:
        host: [ubuntu-latest, macos-latest]
    runs-on: ${{ matrix.host }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install --yes xorriso
      - run: npm run demo
      - name: Pack it in the other ways
        run: |
          node dist/xbin.cjs package demo/Viewer.app --out demo/Viewer.tar.gz
          node dist/xbin.cjs package demo/Viewer.app --out demo/Licensed.dmg --license LICENSE
      # An artifact keeps neither modes nor links, so the app travels in its packages.
      - uses: actions/upload-artifact@v4
        with:
          name: built-on-${{ matrix.host }}
          path: |
            demo/*.dmg
            demo/*.zip
            demo/*.tar.gz
          if-no-files-found: error

  launch:
    needs: demo
    strategy:
      fail-fast: false
      matrix:
        host: [ubuntu-latest, macos-latest]
    runs-on: macos-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: built-on-${{ matrix.host }}
          path: packages
      - run: arch -x86_64 /usr/bin/true || sudo softwareupdate --install-rosetta --agree-to-license
      - run: bash .github/check-on-mac.sh packages
