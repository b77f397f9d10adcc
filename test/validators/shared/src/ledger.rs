//! `write`: runs a small cluster of one validator, and has the release archive it for the fixtures.

use {
    crate::{
        release::{self, sdk::*},
        slots::Slots,
        summary,
        transfer::{keypair, wallet, SOL},
        Outcome,
    },
    serde_json::json,
    solana_runtime::{
        bank::Bank,
        genesis_utils::{create_genesis_config_with_vote_accounts, ValidatorVoteKeypairs},
    },
    std::{fs, path::Path},
};

const FEE: u64 = 5_000;

pub struct Scenario {
    pub name: &'static str,
    pub slots_per_epoch: u64,
    /// Features that genesis leaves out, each with the slot in which it is requested, if any. A
    /// requested feature becomes active in the next epoch. All others are active from the start.
    pub late_features: &'static [(&'static str, Option<u64>)],
    /// The slots that have a block. All others are skipped.
    pub slots: &'static [u64],
    /// The slot of the full archive, and then those of its incremental archives.
    pub archives: &'static [u64],
}

/// A full archive, and an incremental one from after the next epoch boundary.
#[allow(dead_code)]
pub const PAIR: Scenario = Scenario {
    name: "pair",
    slots_per_epoch: 32,
    late_features: &[],
    slots: &[1, 2, 3, 5, 6, 32, 33, 34, 36],
    archives: &[5, 36],
};

pub fn write(scratch: &Path, scenario: &Scenario, dir: &Path) -> Outcome {
    let genesis = genesis(scenario)?;
    fs::create_dir_all(dir)?;
    genesis.write(dir)?;
    let mut slots = Slots::after(release::first_bank(scratch, &genesis));
    slots.root();

    let (mut cases, mut full) = (Vec::new(), None);
    for (index, &slot) in scenario.slots.iter().enumerate() {
        slots.open(slot);
        let bank = &slots.tip;
        for (feature, _) in scenario
            .late_features
            .iter()
            .filter(|it| it.1 == Some(slot))
        {
            request_feature(bank, &feature.parse()?)?;
        }
        run_transactions(bank, index)?;
        slots.root();
        if !scenario.archives.contains(&slot) {
            continue;
        }
        let path = match full {
            None => release::full_archive(scratch, bank, dir)?,
            Some(_) => release::incremental_archive(scratch, bank, scenario.archives[0], dir)?,
        };
        let file = path.file_name().unwrap().to_string_lossy().into_owned();
        let mut case = summary::of_bank(bank)?;
        case["files"] = full.iter().chain([&file]).cloned().collect();
        case["version"] = "1.2.0".into();
        case["snapshotHash"] = file.rsplit(['-', '.']).nth(2).into();
        cases.push(case);
        full.get_or_insert(file);
    }
    fs::write(dir.join("expected.json"), format!("{:#}\n", json!(cases)))?;
    Ok(json!({ "cases": cases }))
}

/// The release's own genesis for tests, with the rent and the fees of a public cluster.
fn genesis(scenario: &Scenario) -> Outcome<GenesisConfig> {
    let keys = ValidatorVoteKeypairs::new(keypair("node"), keypair("vote"), keypair("stake"));
    let made = create_genesis_config_with_vote_accounts(1, &[keys], vec![1_000_000 * SOL]);
    let mut genesis = GenesisConfig {
        creation_time: 1_700_000_000,
        epoch_schedule: EpochSchedule::custom(
            scenario.slots_per_epoch,
            scenario.slots_per_epoch,
            false,
        ),
        fee_rate_governor: FeeRateGovernor::new(FEE, 0),
        rent: Default::default(),
        ..made.genesis_config
    };
    genesis.accounts.remove(&made.mint_keypair.pubkey());
    for (feature, _) in scenario.late_features {
        let removed = genesis.accounts.remove(&feature.parse()?);
        removed.ok_or(format!("this release has no feature {feature}"))?;
    }
    for account in genesis.accounts.values_mut() {
        let exempt = genesis.rent.minimum_balance(account.data.len());
        account.lamports = account.lamports.max(exempt);
    }
    genesis.add_account(keypair("payer").pubkey(), wallet(500_000_000 * SOL));
    Ok(genesis)
}

/// Each block funds a wallet, fails one transfer, and every other block empties an earlier wallet.
fn run_transactions(bank: &Bank, block: usize) -> Outcome<()> {
    let (payer, wallet) = (keypair("payer"), |index| keypair(format!("wallet {index}")));
    let send = |from: &Keypair, to: &Keypair, lamports| {
        bank.process_transaction(&transfer(
            from,
            &to.pubkey(),
            lamports,
            bank.last_blockhash(),
        ))
    };
    send(&payer, &wallet(block), SOL + bank.slot())?;
    if send(&wallet(block), &payer, 2 * SOL).is_ok() {
        return Err("a wallet sent more than it held".into());
    }
    if block % 2 == 1 {
        let earlier = wallet(block / 2);
        send(&earlier, &payer, bank.get_balance(&earlier.pubkey()) - FEE)?;
    }
    Ok(())
}

/// Nine zero bytes are a feature whose activation is pending.
fn request_feature(bank: &Bank, feature: &Pubkey) -> Outcome<()> {
    let owner = "Feature111111111111111111111111111111111111".parse()?;
    bank.store_account(feature, &AccountSharedData::new(SOL, 9, &owner));
    release::raise_capitalization(bank, SOL)
}
