name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          args: --profile release --out dist
          manylinux: "2_28"
          rust-toolchain: stable
      # The wheel holds the program, which on Linux was built against an old C library.
      - name: Take the binary from the wheel, and try it
        shell: bash
        run: |
          python -m zipfile --extract dist/*.whl unpacked
          mkdir binary
          cp unpacked/*.data/scripts/signwalk* LICENSE-* binary/
          chmod +x binary/signwalk*
          binary/signwalk solve examples/graph.json -o result.json
          binary/signwalk verify examples/graph.json result.json
          tar -czf signwalk-${{ matrix.target }}.tar.gz -C binary .
      - uses: actions/upload-artifact@v6
        with:
          name: signwalk-${{ matrix.target }}
          path: |
            dist/*.whl
            signwalk-${{ matrix.target }}.tar.gz
