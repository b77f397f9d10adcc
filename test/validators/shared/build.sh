#!/usr/bin/env bash
# Builds ./loader. Needs Rust 1.95, a C compiler, pkg-config and OpenSSL's headers. Crates that
# declare a newer Rust are built with the nightly toolchain, unless the default one is new enough.
set -euo pipefail

missing() {
  echo "cannot build the loader: $1" >&2
  exit 2
}

for tool in cargo rustc cc pkg-config; do
  command -v "$tool" >/dev/null || missing "$tool is not on PATH"
done
pkg-config --exists openssl || missing "OpenSSL's headers are missing (libssl-dev or openssl-devel)"
export OPENSSL_NO_VENDOR=1

minor_version() { RUSTUP_AUTO_INSTALL=0 rustc "$@" --version 2>/dev/null | cut -d. -f2; }
needed=$(sed -n 's/^rust-version = "1\.\([0-9]*\).*/\1/p' Cargo.toml)
toolchain=()
if [[ $(minor_version) -lt ${needed:=95} ]]; then
  [[ $(minor_version +nightly) -ge $needed ]] || missing "it needs Rust 1.$needed or later"
  toolchain=(+nightly)
fi
cargo "${toolchain[@]}" build --locked --ignore-rust-version
install target/debug/loader loader
