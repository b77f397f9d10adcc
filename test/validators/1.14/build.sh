#!/usr/bin/env bash
# Builds ./loader on a copy of solana-runtime that has one edit. Needs GNU sed as well.
set -euo pipefail

if [ ! -d patched ]; then
  # Run from / so that cargo ignores our patches.
  (cd / && cargo info --quiet solana-runtime@1.14.29 >/dev/null)
  sources=("${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/solana-runtime-1.14.29)
  rm -rf staged && mkdir staged && cp -R "${sources[0]}" staged/solana-runtime

  # An account record is these two structs, mapped from disk, and they have no repr(C). The edit fixes
  # the field order that Rust 1.60 chose, as Solana 1.15 did: write_version, data_len, pubkey; then
  # lamports, rent_epoch, owner, executable.
  sed -i -E '
    s/^pub struct (StoredMeta|AccountMeta) \{/#[repr(C)]\n&/
    /pub struct StoredMeta/,/^\}/ { /pub data_len:/d; s/pub write_version: \w+,/& pub data_len: u64,/ }
    /pub struct AccountMeta/,/^\}/ { /pub rent_epoch:/d; /the epoch at which/d; s/pub lamports: u64,/& pub rent_epoch: Epoch,/ }
  ' staged/solana-runtime/src/append_vec.rs
  mv staged patched
fi

RUSTFLAGS='--cap-lints allow' exec bash shared/build.sh
