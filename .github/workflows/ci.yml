# This workflow has been linted with actionlint, and has not run yet.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: 1.95.0

jobs:
  linux:
    name: Linux, Vulkan on lavapipe
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      WGPU_BACKEND: vulkan
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95.0 --profile minimal --component clippy,rustfmt
      - run: .ci/run

  others:
    name: ${{ matrix.name }}
    strategy:
      fail-fast: false
      matrix:
        include:
          # With no GPU, the one DX12 adapter is WARP.
          - { name: "Windows, DX12 on WARP", os: windows-latest, backend: dx12 }
          - { name: "macOS, Metal", os: macos-latest, backend: metal }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    env:
      WGPU_BACKEND: ${{ matrix.backend }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95.0 --profile minimal
      - run: cargo run --locked -- adapters
      - run: cargo test --locked --no-fail-fast

  wheels:
    name: Python wheel, ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: 1.95.0
          manylinux: auto
          args: --release --locked --manifest-path integrations/python/Cargo.toml --out dist
      - shell: bash
        run: |
          python -m pip install dist/*.whl pytest
          python -m pytest --doctest-modules --pyargs outcode
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: dist
