//! Loads snapshot archives with Solana 1.18.26. See ../../README.md.

mod load;
mod outcome;
mod slots;
mod summary;
mod transfer;

use {outcome::Outcome, std::path::Path};

const USAGE: &str =
    "usage: loader 1.18 load GENESIS FULL [INCREMENTAL] [--advance] [--trust-stored-hashes]";

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (flags, words): (Vec<&str>, Vec<&str>) = arguments
        .iter()
        .map(String::as_str)
        .partition(|argument| argument.starts_with("--"));

    let mut options = load::Options::default();
    for flag in flags {
        match flag {
            "--advance" => options.advance = true,
            "--trust-stored-hashes" => options.trust_stored_hashes = true,
            _ => usage(),
        }
    }

    match words[..] {
        ["load", genesis, full, ref rest @ ..] if rest.len() <= 1 => {
            let (genesis, full) = (input(genesis), input(full));
            let incremental = rest.first().map(|path| input(path));
            outcome::run(|scratch| load::load(scratch, genesis, full, incremental, options))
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
    eprintln!("{USAGE}");
    std::process::exit(2)
}
