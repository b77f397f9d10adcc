//! Writes and loads snapshot archives with Solana 1.0.9, which knows only version 1.0.0. See ../../README.md.

#[macro_use]
extern crate solana_metrics;

// solana-ledger's own files, put there by build.sh.
#[rustfmt::skip]
#[path = "../crates/ledger/snapshot_package.rs"]
mod snapshot_package;
#[rustfmt::skip]
#[path = "../crates/ledger/snapshot_utils.rs"]
mod snapshot_utils;

mod archive;
mod chain;
mod load;
mod scenarios;
mod summary;
mod transfer;

use serde_json::json;
use std::{env, error::Error, panic, path::Path, process};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() {
    // RUST_LOG=warn shows which of the loader's checks failed.
    solana_logger::setup_with_default("off");
    let args: Vec<String> = env::args().skip(1).collect();
    let advance = args.iter().any(|arg| arg == "--advance");
    let words: Vec<&str> = args
        .iter()
        .map(String::as_str)
        .filter(|arg| *arg != "--advance")
        .collect();
    process::exit(match words[..] {
        ["load", genesis, archive] => load_archive(Path::new(genesis), Path::new(archive), advance),
        ["write", name, dir] => write_scenario(name, Path::new(dir)),
        _ => usage(),
    });
}

fn usage() -> i32 {
    eprintln!("usage: loader 1.0 load GENESIS FULL [--advance]");
    eprintln!("       loader 1.0 write plain|epochs DIR");
    eprintln!("This release has no incremental snapshots.");
    2
}

fn write_scenario(name: &str, dir: &Path) -> i32 {
    let chain = match name {
        "plain" => scenarios::plain(),
        "epochs" => scenarios::epochs(),
        _ => return usage(),
    };
    if let Err(error) = archive::write_fixture(&chain, dir) {
        eprintln!("{}", describe(&*error));
        return 2;
    }
    0
}

fn load_archive(genesis: &Path, archive: &Path, advance: bool) -> i32 {
    // A missing input is a usage error, never a verdict.
    if let Some(missing) = [genesis, archive].iter().find(|path| !path.is_file()) {
        eprintln!("no such file: {}", missing.display());
        return usage();
    }
    // The loader reports a failed verification by panicking.
    let outcome = panic::catch_unwind(|| load::verify(genesis, archive, advance));
    let error = match outcome {
        Ok(Ok(summary)) => {
            println!("{}", summary);
            return 0;
        }
        Ok(Err(error)) => describe(&*error),
        Err(payload) => match payload.downcast::<String>() {
            Ok(text) => *text,
            Err(other) => other.downcast_ref::<&str>().unwrap_or(&"panic").to_string(),
        },
    };
    println!("{}", json!({ "ok": false, "error": error }));
    1
}

/// The error followed by its causes.
fn describe(error: &dyn Error) -> String {
    match error.source() {
        Some(cause) => format!("{}: {}", error, describe(cause)),
        None => error.to_string(),
    }
}
