use miden_protocol::{
    Felt, Word,
    account::AccountId,
    asset::{Asset, FungibleAsset},
};
use rand_chacha::{ChaCha20Rng, rand_core::SeedableRng};

/// SplitMix64. The crates use two versions of `rand`, whose traits differ.
pub struct Random(u64);

pub fn felt(value: u64) -> Felt {
    Felt::try_from(value).unwrap()
}

pub fn decimals(felts: &[Felt]) -> Vec<String> {
    felts.iter().map(|felt| felt.as_canonical_u64().to_string()).collect()
}

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn below(&mut self, limit: u64) -> u64 {
        self.next() % limit
    }

    pub fn coin(&mut self) -> bool {
        self.below(2) == 1
    }

    pub fn bytes(&mut self) -> [u8; 32] {
        std::array::from_fn(|_| self.next() as u8)
    }

    pub fn key_generator(&mut self) -> ChaCha20Rng {
        ChaCha20Rng::from_seed(self.bytes())
    }

    /// Zero comes up often, because Protobuf leaves it out.
    pub fn felt(&mut self) -> Felt {
        felt(if self.below(8) == 0 { 0 } else { self.below(0xffff_ffff_0000_0001) })
    }

    pub fn felts(&mut self, count: u64) -> Vec<Felt> {
        (0..count).map(|_| self.felt()).collect()
    }

    /// The word is never zero, which would mean "absent" in a map.
    pub fn word(&mut self) -> Word {
        Word::new([self.felt(), felt(1 + self.below(1 << 63)), self.felt(), self.felt()])
    }

    pub fn id(&mut self) -> AccountId {
        let (suffix, prefix) = (self.below(1 << 55) << 8, self.below(1 << 59) << 4 | 1);
        AccountId::try_from_elements(felt(suffix), felt(prefix)).unwrap()
    }

    pub fn fungible(&mut self) -> Asset {
        let asset = FungibleAsset::new(self.id(), 1000 + self.below(1 << 62)).unwrap();
        crate::with_callbacks(asset.into(), self.coin())
    }

    pub fn non_fungible(&mut self) -> Asset {
        let asset = crate::non_fungible(self.id(), self.word(), self.word());
        crate::with_callbacks(asset, self.coin())
    }

    /// Returns fungible and non-fungible assets in turn.
    pub fn assets(&mut self, count: u64) -> Vec<Asset> {
        (0..count).map(|at| if at % 2 == 0 { self.fungible() } else { self.non_fungible() }).collect()
    }
}
