# Tests every change, builds the downloads and tries each on its own system. A tag such as v0.2.0 also makes a release of them.
name: Test and release

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  DOTNET_NOLOGO: 1
  DOTNET_CLI_TELEMETRY_OPTOUT: 1

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      # With CI set, a test fails for want of the public recordings, Slurm or Wine. Here it skips, and says why.
      - run: env -u CI dotnet test

  build:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - name: The tag must name the version
        if: github.ref_type == 'tag'
        run: test "$GITHUB_REF_NAME" = "v$(dotnet msbuild src/Runner -getProperty:Version)"
      - run: bash packaging/build
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: artifacts/release
          if-no-files-found: error
          compression-level: 0
          retention-days: 7

  try:
    needs: build
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: windows-latest, platform: win-x64}
          - {os: macos-latest, platform: osx-arm64}
          - {os: ubuntu-24.04, platform: linux-x64}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 15
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: release
      - name: Run the sample pipeline twice
        shell: bash
        env:
          PLATFORM: ${{ matrix.platform }}
        run: |
          if [[ $PLATFORM == win-* ]]; then unzip -q vmpipe-*-"$PLATFORM".zip; else tar -xzf vmpipe-*-"$PLATFORM".tar.gz; fi
          cd vmpipe-*-"$PLATFORM"
          ./vmpipe run
          test -s results/index.html
          ./vmpipe run | grep '^0 analysed'

  release:
    if: github.ref_type == 'tag'
    needs: [test, try]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: release
      - name: Attach the files to the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          gh release view "$GITHUB_REF_NAME" >/dev/null 2>&1 || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" ./* --clobber
