#!/usr/bin/env bash
# Builds ./loader. Needs Rust 1.95, a C compiler and GNU sed.
set -euo pipefail

for tool in cargo cc; do
  command -v "$tool" >/dev/null || { echo "cannot build the loader: $tool is not on PATH" >&2; exit 2; }
done

# Prints the folder of a published crate's source. Run from / so that cargo ignores our patches.
published() {
  local pattern="${CARGO_HOME:-$HOME/.cargo}/registry/src/*/$1-$2"
  compgen -G "$pattern" >/dev/null || (cd / && cargo info --quiet "$1@$2" >/dev/null)
  compgen -G "$pattern" | head -n 1
}

rm -rf staged
cp -R stand-ins staged
cp -R "$(published solana-runtime 1.0.9)" staged/solana-runtime

# The archive writer and loader, unchanged, without the rest of solana-ledger (which needs RocksDB).
mkdir staged/ledger
cp "$(published solana-ledger 1.0.9)"/src/{snapshot_package,snapshot_utils}.rs staged/ledger

# Account records are these two structs, mapped from disk, and they carry no repr(C). Pin the field
# order that the compilers of 2020 chose: write_version, data_len, pubkey; lamports, rent_epoch,
# owner, executable.
sed -i -E '
  s/^pub struct (StoredMeta|AccountMeta) \{/#[repr(C)]\n&/
  /pub struct StoredMeta/,/^\}/ { /pub data_len:/d; s/pub write_version: u64,/& pub data_len: u64,/ }
  /pub struct AccountMeta/,/^\}/ { /pub rent_epoch:/d; /the epoch at which/d; s/pub lamports: u64,/& pub rent_epoch: Epoch,/ }
' staged/solana-runtime/src/append_vec.rs

# Lets --advance count the lamports that it creates and the rent that is collected. The bank's own
# set_capitalization recounts every lamport, which would hide a wrong total.
sed -i -E 's/^    (capitalization|collected_rent): AtomicU64,/    pub \1: AtomicU64,/' staged/solana-runtime/src/bank.rs

# This module only serves tests, and its macros do not expand under today's compiler.
sed -i '/^pub mod genesis_utils;/d' staged/solana-runtime/src/lib.rs

# Replace crates/ only on a change, or cargo would compile the runtime again.
diff -rq staged crates >/dev/null 2>&1 || { rm -rf crates && mv staged crates; }
rm -rf staged

RUSTFLAGS='--cap-lints allow' cargo build --locked
install target/debug/loader loader
