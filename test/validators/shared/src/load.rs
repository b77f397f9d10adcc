//! `load`: the validator's own restore, with every verification on and awaited.

use {
    crate::{
        release::{
            self,
            snapshot_archive_info::{FullSnapshotArchiveInfo, IncrementalSnapshotArchiveInfo},
        },
        slots::Slots,
        summary, transfer, Outcome,
    },
    solana_runtime::bank::Bank,
    std::{fs, path::Path},
};

/// A bank collects rent for every slot that it skips, which takes minutes over an epoch of mainnet.
const FARTHEST_EPOCH_BOUNDARY: u64 = 8192;

pub struct Archives {
    pub full: FullSnapshotArchiveInfo,
    pub incremental: Option<IncrementalSnapshotArchiveInfo>,
}

/// `paths` names the genesis file, the full archive, and perhaps an incremental one.
pub fn load(scratch: &Path, paths: &[&Path], flags: &[&str]) -> Outcome {
    let archives = Archives {
        full: FullSnapshotArchiveInfo::new_from_path(paths[1].into())?,
        incremental: (paths.get(2))
            .map(|path| IncrementalSnapshotArchiveInfo::new_from_path(path.into()))
            .transpose()?,
    };
    let genesis = bincode::deserialize(&fs::read(paths[0])?)
        .map_err(|error| format!("genesis does not parse: {error}"))?;
    let bank = release::restore(scratch, &genesis, archives, flags)?;
    // With an incremental accounts hash, the restore itself never checks the bank's total.
    check_capitalization(&bank)?;

    let mut report = summary::of_bank(&bank)?;
    if flags.contains(&"--advance") {
        report["advancedTo"] = advance(bank)?.to_string().into();
        report["transfer"] = true.into();
    }
    Ok(report)
}

fn check_capitalization(bank: &Bank) -> Outcome<()> {
    if release::capitalization_holds(bank) {
        return Ok(());
    }
    Err(format!("capitalization mismatch at slot {}", bank.slot()).into())
}

/// Roots the next two slots, the second with a transfer, and then the first slot of the following
/// epoch if that is near. Returns the last slot.
fn advance(bank: Bank) -> Outcome<u64> {
    let (slot, schedule) = (bank.slot(), bank.epoch_schedule());
    let boundary = schedule.get_first_slot_in_epoch(schedule.get_epoch(slot + 2) + 1);
    let near = (boundary - slot <= FARTHEST_EPOCH_BOUNDARY).then_some(boundary);
    let mut slots = Slots::after(bank);
    slots.open(slot + 1);
    let payer = transfer::fund_payer(&slots.tip)?;
    slots.root();
    for next in [slot + 2].into_iter().chain(near) {
        slots.open(next);
        if next == slot + 2 {
            transfer::execute(&slots.tip, &payer)?;
        }
        slots.root();
        check_capitalization(&slots.tip)?;
    }
    if !release::hashes_hold(&slots.tip) {
        return Err("the hashes do not hold after advancing".into());
    }
    let last = slots.tip.slot();
    // The process is about to exit, and a dropped bank waits for its background threads.
    std::mem::forget(slots);
    Ok(last)
}
