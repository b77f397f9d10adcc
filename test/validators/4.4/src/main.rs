//! Loads snapshot archives with Agave 4.4, and writes one for benchmarks. See ../../README.md.

mod banks;
mod chain;
mod genesis;
mod load;
mod mainnet_shaped;
mod report;
mod scratch;
mod stopwatch;
mod transfer;

use {
    serde_json::{Value, json},
    std::{env, panic, path::Path, process, sync::Mutex},
};

#[global_allocator]
static ALLOCATOR: tikv_jemallocator::Jemalloc = tikv_jemallocator::Jemalloc;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "\
usage: loader 4.4 load GENESIS FULL [INCREMENTAL] [OPTIONS]
       loader 4.4 write mainnet-shaped DIR --accounts N [--seed TEXT]

  --seed TEXT     derives every key and balance
  --advance       also builds, freezes and roots the next slots, the first with a transfer
  --no-digest     skips the scan of all accounts, not the verification; times the load on stderr
  --rewrite DIR   also writes the loaded bank as a full archive; times that on stderr
  --zstd-level N  for --rewrite; the default is the validator's, 1
  --direct-io     bypasses the page cache, as a validator does by default

Archives are unpacked under TMPDIR. RUST_LOG=info shows Agave's own log.";

/// The first panic of any thread: later ones only say that a worker died.
static FIRST_PANIC: Mutex<Option<String>> = Mutex::new(None);

struct Args(Vec<String>);

impl Args {
    fn take_flag(&mut self, name: &str) -> bool {
        let before = self.0.len();
        self.0.retain(|arg| arg != name);
        self.0.len() != before
    }

    fn take_value(&mut self, name: &str) -> Option<String> {
        let at = self.0.iter().position(|arg| arg == name)?;
        self.0.remove(at);
        if at == self.0.len() {
            usage();
        }
        Some(self.0.remove(at))
    }

    /// What is left once the options are taken.
    fn operands(&self) -> Vec<&str> {
        if self.0.iter().any(|arg| arg.starts_with("--")) {
            usage();
        }
        self.0.iter().map(String::as_str).collect()
    }
}

fn usage() -> ! {
    eprintln!("{USAGE}");
    process::exit(2)
}

fn main() {
    env_logger::init();
    let args = Args(env::args().skip(2).collect());
    match env::args().nth(1).as_deref() {
        Some("load") => load_command(args),
        Some("write") => write_command(args).unwrap_or_else(|error| {
            eprintln!("{error}");
            process::exit(1)
        }),
        _ => usage(),
    }
}

fn write_command(mut args: Args) -> Result<()> {
    let seed = args.take_value("--seed").unwrap_or_default();
    let accounts = args.take_value("--accounts");
    match (&args.operands()[..], accounts) {
        (["mainnet-shaped", dir], Some(count)) => {
            let count = count.parse().unwrap_or_else(|_| usage());
            mainnet_shaped::write(Path::new(dir), &seed, count)
        }
        _ => usage(),
    }
}

fn load_command(mut args: Args) {
    let options = load::Options {
        advance: args.take_flag("--advance"),
        digest: !args.take_flag("--no-digest"),
        direct_io: args.take_flag("--direct-io"),
        rewrite: args.take_value("--rewrite").map(Into::into),
        zstd_level: args
            .take_value("--zstd-level")
            .map_or(1, |level| level.parse().unwrap_or_else(|_| usage())),
    };
    let operands = args.operands();
    let paths: Vec<&Path> = operands.iter().map(Path::new).collect();
    if !(2..=3).contains(&paths.len()) {
        usage();
    }
    if let Some(missing) = paths.iter().find(|path| !path.is_file()) {
        eprintln!("no such file: {}", missing.display());
        process::exit(2);
    }

    panic::set_hook(Box::new(|info| {
        let message = info.payload_as_str().unwrap_or("no message");
        let mut first = FIRST_PANIC.lock().unwrap();
        first.get_or_insert_with(|| format!("panic: {message}"));
    }));
    let load = || load::load(paths[0], paths[1], paths.get(2).copied(), &options);
    let outcome: std::result::Result<Value, String> = match panic::catch_unwind(load) {
        Ok(result) => result.map_err(|error| error.to_string()),
        Err(_) => Err(FIRST_PANIC.lock().unwrap().take().unwrap_or_default()),
    };
    match outcome {
        Ok(report) => println!("{report}"),
        Err(error) => {
            println!("{}", json!({ "ok": false, "error": error }));
            process::exit(1);
        }
    }
}
