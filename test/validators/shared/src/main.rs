//! The command line of the loaders from Solana 1.14 to Agave 4.3. See ../../README.md.
//!
//! Whatever differs between those releases is in the module `release`, which each folder brings.

mod ledger;
mod load;
mod outcome;
#[path = "../../src/release.rs"]
mod release;
mod slots;
mod summary;
mod transfer;

use {outcome::Outcome, std::path::Path};

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (flags, words): (Vec<&str>, Vec<&str>) = arguments
        .iter()
        .map(String::as_str)
        .partition(|argument| argument.starts_with("--"));
    let is_known = |flag| flag == &"--advance" || release::FLAGS.contains(flag);

    match words[..] {
        ["load", ref paths @ ..] if matches!(paths.len(), 2 | 3) && flags.iter().all(is_known) => {
            let paths: Vec<&Path> = paths.iter().map(|path| input(path)).collect();
            outcome::run(|scratch| load::load(scratch, &paths, &flags))
        }
        ["write", name, dir] if flags.is_empty() => {
            let found = release::SCENARIOS.iter().find(|each| each.name == name);
            let scenario = found.unwrap_or_else(|| usage());
            outcome::run(|scratch| ledger::write(scratch, scenario, Path::new(dir)))
        }
        _ => usage(),
    }
}

/// A missing input is a usage error, never a verdict.
fn input(path: &str) -> &Path {
    if !Path::new(path).is_file() {
        eprintln!("no such file: {path}");
        usage();
    }
    Path::new(path)
}

fn usage() -> ! {
    let flags: String = release::FLAGS.iter().map(|it| format!(" [{it}]")).collect();
    eprintln!("usage: loader RELEASE load GENESIS FULL [INCREMENTAL] [--advance]{flags}");
    for scenario in release::SCENARIOS {
        eprintln!("       loader RELEASE write {} DIR", scenario.name);
    }
    std::process::exit(2)
}
