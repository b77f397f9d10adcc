//! A large archive for benchmarks. Accounts go straight into the accounts-db; Agave archives them.

use {
    crate::{Result, chain::Chain, genesis::Genesis},
    rand::{Rng, rngs::StdRng},
    solana_account::{Account, AccountSharedData},
    solana_clock::Epoch,
    solana_pubkey::Pubkey,
    solana_sdk_ids::system_program,
    std::path::Path,
};

const RECORDS_PER_SLOT: usize = 2_500;
/// Each of these leaves one stale record behind: 5% in all.
const OVERWRITES_PER_SLOT: usize = 100;
const DELETIONS_PER_SLOT: usize = 25;

const TOKEN_PROGRAM: Pubkey = Pubkey::from_str_const("TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA");
const MINT_LENGTH: usize = 82;
const TOKEN_LENGTH: usize = 165;

/// Writes a full archive with `count` live accounts beside those of genesis.
pub fn write(dir: &Path, seed: &str, count: usize) -> Result<()> {
    let genesis = Genesis::new(seed);
    let mut chain = Chain::start(&genesis.config, dir)?;
    let mut maker = AccountMaker::new(genesis.keys.rng());
    let accounts_db = chain.bank().accounts().accounts_db.clone();

    let mut live: Vec<(Pubkey, usize)> = Vec::with_capacity(count);
    let mut slot = 1;
    while live.len() < count {
        let (mut records, mut written) = (Vec::new(), Vec::new());
        // Taken out of `live` for the slot: a storage may hold a pubkey only once.
        for index in 0..live.len().min(DELETIONS_PER_SLOT + OVERWRITES_PER_SLOT) {
            let victim = live.swap_remove(maker.rng.random_range(0..live.len()));
            if index < DELETIONS_PER_SLOT {
                records.push((victim.0, AccountSharedData::default()));
            } else {
                written.push(victim);
            }
        }
        while records.len() + written.len() < RECORDS_PER_SLOT && live.len() + written.len() < count
        {
            written.push((maker.fresh_key(), maker.data_length()));
        }
        records.extend(written.iter().map(|&(key, len)| (key, maker.account(len))));
        live.append(&mut written);
        accounts_db.store_for_tests((slot, records.as_slice()));
        accounts_db.add_root(slot);
        chain.flush_uncleaned();
        slot += 1;
    }

    // Those slots are visible only to a bank whose parent is above them. No bank has counted
    // them, so the totals are recomputed.
    chain.run_empty_slot(slot);
    chain.run_empty_slot(slot + 1);
    chain.flush_uncleaned();
    let bank = chain.bank();
    let data_bytes: usize = live.iter().map(|(_, length)| length).sum();
    bank.update_accounts_data_size_delta_off_chain_for_tests(data_bytes as i64);
    bank.set_capitalization_for_tests(bank.calculate_capitalization_for_tests());
    bank.set_accounts_lt_hash_for_snapshot_minimizer(bank.calculate_accounts_lt_hash_for_tests());
    bank.rehash();
    chain.write_snapshot()
}

struct AccountMaker {
    rng: StdRng,
    /// Mints, authorities and programs: keys that recur.
    known_keys: Vec<Pubkey>,
}

impl AccountMaker {
    fn new(mut rng: StdRng) -> Self {
        let known_keys = (0..100_000).map(|_| rng.random::<[u8; 32]>().into());
        let known_keys = known_keys.collect();
        Self { rng, known_keys }
    }

    fn fresh_key(&mut self) -> Pubkey {
        self.rng.random::<[u8; 32]>().into()
    }

    /// One of the first `among` known keys, mostly from the front.
    fn known_key(&mut self, among: usize) -> Pubkey {
        let rank = self.skewed(1, among, 0.25);
        self.known_keys[rank - 1]
    }

    /// A bounded Pareto draw: the larger `skew`, the closer to `low`.
    fn skewed(&mut self, low: usize, high: usize, skew: f64) -> usize {
        let span = 1.0 - (low as f64 / high as f64).powf(skew);
        (low as f64 * (1.0 - span * self.rng.random::<f64>()).powf(-1.0 / skew)) as usize
    }

    fn data_length(&mut self) -> usize {
        if self.rng.random_ratio(1, 40_000) {
            return self.skewed(100_000, 10_000_000, 0.6);
        }
        match self.rng.random_range(0..100) {
            0..18 => 0,
            18..23 => MINT_LENGTH,
            23..89 => TOKEN_LENGTH,
            89..92 => 200,
            _ => self.skewed(201, 44_000, 0.85),
        }
    }

    /// A number of any magnitude up to `bits` bits.
    fn amount(&mut self, bits: u32) -> u64 {
        self.rng.random::<u64>() >> self.rng.random_range(64 - bits..64)
    }

    fn account(&mut self, length: usize) -> AccountSharedData {
        let mut lamports = (128 + length as u64) * 6_960; // rent-exempt minimum
        let (owner, mut data) = match length {
            0 => {
                lamports += self.amount(34);
                (system_program::id(), Vec::new())
            }
            MINT_LENGTH => (TOKEN_PROGRAM, self.mint_data()),
            TOKEN_LENGTH => (TOKEN_PROGRAM, self.token_data()),
            _ => (self.known_key(2_000), self.program_data(length)),
        };
        data.resize(length, 0);
        AccountSharedData::from(Account {
            lamports,
            data,
            owner,
            executable: false,
            rent_epoch: Epoch::MAX,
        })
    }

    /// Authority, supply, decimals, "initialized".
    fn mint_data(&mut self) -> Vec<u8> {
        let (authority, supply) = (self.fresh_key(), self.amount(60).to_le_bytes());
        [&[1, 0, 0, 0], authority.as_ref(), &supply, &[6, 1]].concat()
    }

    /// Mint, holder, amount (often 0), no delegate, "initialized".
    fn token_data(&mut self) -> Vec<u8> {
        let (mint, holder) = (self.known_key(100_000), self.fresh_key());
        let amount = (self.amount(48) * self.rng.random_range(0..2)).to_le_bytes();
        [mint.as_ref(), holder.as_ref(), &amount, &[0; 36], &[1]].concat()
    }

    /// Keys and numbers in the first part; the rest is spare room.
    fn program_data(&mut self, length: usize) -> Vec<u8> {
        let used = self.rng.random_range(length / 8..length * 3 / 4);
        let mut data = Vec::with_capacity(length);
        while data.len() < used {
            match self.rng.random_range(0..10) {
                0 => data.extend(self.fresh_key().to_bytes()),
                1 => data.extend(self.known_key(50).to_bytes()),
                _ => data.extend(self.amount(32).to_le_bytes()),
            }
        }
        data
    }
}
