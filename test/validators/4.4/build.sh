#!/usr/bin/env bash
# Builds ./loader. Needs Linux with io_uring, a C compiler, make, pkg-config, OpenSSL's headers, and
# Rust 1.98 or later. The crates declare 1.98.1 but also compile unpatched with a 1.97 nightly.
set -euo pipefail

missing() {
  echo "cannot build the loader: $1" >&2
  exit 2
}

for tool in cargo rustc cc make pkg-config; do
  command -v "$tool" >/dev/null || missing "$tool is not on PATH"
done
pkg-config --exists openssl || missing "OpenSSL's headers are missing (libssl-dev or openssl-devel)"
export OPENSSL_NO_VENDOR=1
if [ "$(uname -m)" = x86_64 ]; then export RUSTFLAGS="-C target-cpu=x86-64-v3"; fi

minor_version() { RUSTUP_AUTO_INSTALL=0 rustc "$@" --version 2>/dev/null | cut -d. -f2; }
toolchain=()
if [[ $(minor_version) -lt 98 ]]; then
  [[ $(minor_version +nightly) -ge 97 ]] || missing "it needs Rust 1.98, or a nightly of 1.97 or later"
  toolchain=(+nightly)
fi
cargo "${toolchain[@]}" build --release --locked --ignore-rust-version
install target/release/loader loader
