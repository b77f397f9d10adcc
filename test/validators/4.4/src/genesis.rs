//! The genesis of the benchmark ledger.

use {
    agave_feature_set::{FEATURE_NAMES, alpenglow},
    rand::{SeedableRng, rngs::StdRng},
    sha2::{Digest, Sha256},
    solana_account::AccountSharedData,
    solana_clock::Epoch,
    solana_epoch_schedule::EpochSchedule,
    solana_fee_calculator::FeeRateGovernor,
    solana_genesis_config::GenesisConfig,
    solana_keypair::Keypair,
    solana_pubkey::Pubkey,
    solana_runtime::{
        genesis_utils::{self, ValidatorVoteKeypairs},
        slot_params::slot_time_feature_ids,
        stake_utils,
    },
    solana_sdk_ids::system_program,
    solana_signer::Signer,
    solana_vote_program::vote_state::create_v4_account_with_authorized,
};

const SOL: u64 = 1_000_000_000;
const VALIDATORS: u64 = 3;

/// Keys and randomness, all derived from one text.
pub struct Keys(String);

impl Keys {
    fn bytes(&self, label: &str) -> [u8; 32] {
        Sha256::digest(format!("{}/{label}", self.0)).into()
    }

    fn keypair(&self, label: &str) -> Keypair {
        Keypair::new_from_array(self.bytes(label))
    }

    pub fn rng(&self) -> StdRng {
        StdRng::from_seed(self.bytes("rng"))
    }
}

/// A funded payer, three staked validators, and every feature but Alpenglow and the shorter slots.
pub struct Genesis {
    pub config: GenesisConfig,
    pub keys: Keys,
}

impl Genesis {
    pub fn new(seed: &str) -> Self {
        let mut genesis = Self {
            config: GenesisConfig {
                creation_time: 1_700_000_000,
                epoch_schedule: EpochSchedule::without_warmup(),
                fee_rate_governor: FeeRateGovernor::new(5_000, 0),
                ..GenesisConfig::default()
            },
            keys: Keys(seed.into()),
        };
        genesis.fund(genesis.keys.keypair("payer").pubkey(), 500_000_000 * SOL);
        for index in 0..VALIDATORS {
            genesis.add_validator(index);
        }
        genesis_utils::add_genesis_stake_config_account(&mut genesis.config);
        genesis_utils::add_genesis_epoch_rewards_account(&mut genesis.config);
        for id in FEATURE_NAMES.keys() {
            if *id != alpenglow::id() && !slot_time_feature_ids().contains(id) {
                genesis_utils::activate_feature(&mut genesis.config, *id);
            }
        }
        genesis
    }

    fn fund(&mut self, address: Pubkey, lamports: u64) {
        let wallet = AccountSharedData::new(lamports, 0, &system_program::id());
        self.config.add_account(address, wallet);
    }

    fn add_validator(&mut self, index: u64) {
        let key = |role| self.keys.keypair(&format!("{role} {index}"));
        let keys = ValidatorVoteKeypairs::new(key("node"), key("vote"), key("stake"));
        let (node, vote) = (keys.node_keypair.pubkey(), keys.vote_keypair.pubkey());
        let commission_bps = 500 * (index as u16 + 1);
        let vote_account = create_v4_account_with_authorized(
            &node,
            &node, // voter
            keys.bls_keypair.public.to_bytes_compressed(),
            &vote, // withdrawer
            commission_bps,
            &vote,
            10_000, // all block revenue goes to the node
            &node,
            1_000 * SOL,
        );
        self.fund(node, 100 * SOL);
        self.config.add_account(vote, vote_account);
        let (stake, lamports) = (keys.stake_keypair.pubkey(), (index + 2) * 1_000_000 * SOL);
        self.delegate(stake, vote, lamports);
    }

    fn delegate(&mut self, stake: Pubkey, vote: Pubkey, lamports: u64) {
        let account = stake_utils::create_stake_account_with_activation_and_deactivation_epochs(
            &stake,
            &vote,
            &self.config.accounts[&vote].clone().into(),
            &self.config.rent,
            lamports,
            Epoch::MAX, // active since genesis
            Epoch::MAX, // never deactivated
        );
        self.config.add_account(stake, account);
    }
}
