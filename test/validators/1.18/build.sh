#!/usr/bin/env bash
# Builds ./loader. Needs Rust 1.95 and a C compiler.
set -euo pipefail

for tool in cargo cc; do
  command -v "$tool" >/dev/null || { echo "cannot build the loader: $tool is not on PATH" >&2; exit 2; }
done

cargo build --locked
install target/debug/loader loader
