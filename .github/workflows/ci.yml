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
