# Functions for the checks that need more than the machine's own Rust.

# Installs whichever of these Debian packages are missing.
need_packages() {
  dpkg -s "$@" >/dev/null 2>&1 && return
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends "$@"
}

# Whether the machine's own Rust has the standard library for a target.
has_target() {
  [ -d "$(rustc --print target-libdir --target "$1")" ]
}

# cargo_for TARGET COMMAND ARGUMENTS...
# Without that target in rustup, Debian's compiler builds its standard library from source.
cargo_for() {
  local target=$1 command=$2
  shift 2
  if has_target "$target"; then
    cargo "$command" --target "$target" "$@"
  else
    need_packages rustc-web cargo-web rust-web-src rust-web-clippy >&2
    local cargo=/usr/bin/cargo
    [ "$command" != clippy ] || cargo=/usr/bin/cargo-clippy
    CARGO=/usr/bin/cargo RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
      $cargo "$command" -Zbuild-std=std,panic_abort --target "$target" "$@"
  fi
}
