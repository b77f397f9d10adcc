//! Standard accounts, and the history of one account with code of its own.

use miden_protocol::{
    Felt, Word,
    account::{auth::AuthSecretKey, *},
    address::{Address, AddressInterface, NetworkId, RoutingParameters},
    asset::{Asset, AssetAmount, TokenSymbol},
    crypto::merkle::smt::SmtProof,
    utils::serde::Serializable,
};
use miden_standards::account::{
    auth::NoAuth,
    faucets::{FungibleFaucet, TokenName},
    wallets::BasicWallet,
};
use serde_json::{Map, Value, json};

use super::{
    Folder, code, hex,
    random::{Random, decimals, felt},
};

pub type Entries = Vec<(StorageMapKey, Word)>;

/// What one transaction does to an account. A protocol leaves out the parts that it cannot express.
#[derive(Default)]
pub struct Change {
    pub values: Vec<(StorageSlotName, Word)>,
    pub maps: Vec<(StorageSlotName, Entries)>,
    pub added: Vec<Asset>,
    pub removed: Vec<Asset>,
    pub nonce_delta: Felt,
    #[allow(dead_code)]
    pub created_slots: Vec<StorageSlot>,
    #[allow(dead_code)]
    pub removed_slots: Vec<StorageSlot>,
    #[allow(dead_code)]
    pub code: Option<AccountCode>,
}

/// The account that a transaction leads to, with the transaction's delta and the bytes and commitment of its patch.
pub struct Outcome {
    pub account: Account,
    pub delta: AccountDelta,
    pub patch: Option<(Vec<u8>, Word)>,
}

pub struct History<'a> {
    folder: &'a Folder,
    pub accounts: Map<String, Value>,
    pub deltas: Map<String, Value>,
    pub openings: Vec<Value>,
}

pub fn asset_json(asset: &Asset) -> Value {
    let faucet = asset.faucet_id().to_hex();
    if asset.is_fungible() {
        return json!({ "faucet": faucet, "amount": asset.unwrap_fungible().amount().as_u64().to_string() });
    }
    json!({ "faucet": faucet, "value": hex(asset.to_value_word()), "vaultKey": hex(key_of(asset)) })
}

fn key_of(asset: &Asset) -> Word {
    Word::new(asset.as_elements()[..4].try_into().unwrap())
}

fn name(slot: &str) -> StorageSlotName {
    StorageSlotName::new(format!("vectors::{slot}")).unwrap()
}

fn entries(random: &mut Random, count: u64) -> Entries {
    (0..count).map(|_| (StorageMapKey::new(random.word()), random.word())).collect()
}

fn map_slot(slot: &str, entries: &Entries) -> StorageSlot {
    StorageSlot::with_map(name(slot), StorageMap::with_entries(entries.clone()).unwrap())
}

fn build(random: &mut Random, auth: AccountComponent, component: AccountComponent) -> Account {
    let account_type = if random.coin() { AccountType::Public } else { AccountType::Private };
    let builder = AccountBuilder::new(random.bytes()).account_type(account_type);
    crate::with_auth(builder, auth).with_component(component).build().unwrap()
}

impl History<'_> {
    fn add_account(&mut self, label: &str, account: &Account, keys: Vec<AuthSecretKey>) -> &mut Value {
        let id = account.id();
        let slots = account.storage().slots().iter();
        let assets = |fungible| -> Vec<Value> {
            account
                .vault()
                .assets()
                .filter(|asset| asset.is_fungible() == fungible)
                .map(|asset| asset_json(&asset))
                .collect()
        };
        let routed = Address::new(id).with_routing_parameters(RoutingParameters::new(AddressInterface::BasicWallet));
        let key_count = keys.len();
        let file = crate::account_file_bytes(account.clone(), keys);
        let values = json!({
            "file": self.folder.write(format!("{label}.account"), account.to_bytes()),
            "mac": { "file": self.folder.write(format!("{label}.mac"), file), "secretKeys": key_count },
            "id": id.to_hex(),
            "bech32": {
                "testnet": id.to_bech32(NetworkId::Testnet),
                "testnetWithWalletInterface": routed.encode(NetworkId::Testnet),
            },
            "isPublic": id.is_public(),
            "nonce": decimals(&[account.nonce()])[0],
            "seed": account.seed().map(hex),
            "commitment": hex(account.to_commitment()),
            "vaultRoot": hex(account.vault().root()),
            "storageCommitment": hex(account.storage().to_commitment()),
            "codeCommitment": hex(account.code().commitment()),
            "slots": slots.map(|slot| json!({ "name": slot.name().as_str(), "value": hex(slot.value()) })).collect::<Vec<_>>(),
            "fungibleAssets": assets(true),
            "nonFungibleAssets": assets(false),
        });
        self.accounts.entry(label).or_insert(values)
    }

    fn add_outcome(&mut self, label: &str, from: &str, to: &str, Outcome { delta, patch, .. }: &Outcome) {
        let mut add = |key: String, file: String, bytes, commitment: Word| {
            let file = self.folder.write(file, bytes);
            self.deltas
                .insert(key, json!({ "file": file, "commitment": hex(commitment), "appliesTo": from, "result": to }));
        };
        add(label.into(), format!("delta-{label}.delta"), delta.to_bytes(), delta.to_commitment());
        if let Some((bytes, commitment)) = patch {
            add(format!("{label} as a patch"), format!("patch-{label}.patch"), bytes.clone(), *commitment);
        }
    }

    fn add_opening(&mut self, what: &str, keys: Value, proof: SmtProof) {
        let leaf = proof.leaf();
        let mut opening = json!({
            "what": what,
            "index": leaf.index().position().to_string(),
            "leafEntries": leaf.entries().iter().map(|(key, value)| [hex(*key), hex(*value)]).collect::<Vec<_>>(),
            "leafHash": hex(leaf.hash()),
            "root": hex(proof.compute_root()),
            "proof": proof.to_bytes().iter().map(|byte| format!("{byte:02x}")).collect::<String>(),
        });
        opening.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
        self.openings.push(opening);
    }

    fn add_wallet(&mut self, random: &mut Random) {
        let key = AuthSecretKey::new_ecdsa_k256_keccak_with_rng(&mut random.key_generator());
        let spare = AuthSecretKey::new_falcon512_poseidon2_with_rng(&mut random.key_generator());
        let wallet = build(random, crate::single_signature(&key), BasicWallet.into());
        self.add_account("wallet", &wallet, vec![key, spare])["standard"] = json!({ "wallet": true });
    }

    fn add_faucet(&mut self, random: &mut Random) {
        let symbol: String = (0..1 + random.below(12)).map(|_| (b'A' + random.below(26) as u8) as char).collect();
        let (decimals, supply) = (random.below(13) as u8, random.below(1 << 40));
        let max_supply = supply + random.below(1 << 62);
        let component = FungibleFaucet::builder()
            .name(TokenName::new("Test token").unwrap())
            .symbol(TokenSymbol::new(&symbol).unwrap())
            .decimals(decimals)
            .max_supply(AssetAmount::new(max_supply).unwrap())
            .token_supply(AssetAmount::new(supply).unwrap())
            .build()
            .unwrap();
        let faucet = build(random, NoAuth.into(), component.into());
        let values = self.add_account("faucet", &faucet, vec![]);
        values["isFaucet"] = json!(true);
        values["standard"] = json!({ "faucet": {
            "symbol": symbol,
            "decimals": decimals,
            "supply": supply.to_string(),
            "maxSupply": max_supply.to_string(),
            "standardCode": true,
        } });
    }

    fn add_openings(&mut self, random: &mut Random, account: &Account, prices: &Entries, assets: &[Asset]) {
        let StorageSlotContent::Map(map) = account.storage().get(&name("prices")).unwrap().content() else {
            unreachable!()
        };
        for (what, key) in [("used: a key", prices[0].0), ("used: an absent key", StorageMapKey::new(random.word()))] {
            self.add_opening(what, json!({ "rawKey": hex(key), "treeKey": hex(key.hash()) }), map.open(&key).into());
        }
        let cases =
            [("used: a token", assets[0]), ("used: an item", assets[1]), ("used: an absent token", random.fungible())];
        for (what, asset) in cases {
            let (tree_key, proof) = crate::open_vault(account.vault(), &asset);
            self.add_opening(what, json!({ "asset": hex(key_of(&asset)), "treeKey": hex(tree_key) }), proof);
        }
    }

    fn add_transactions(&mut self, random: &mut Random) {
        let count = 4 + random.below(6);
        let prices = entries(random, count);
        let slots = vec![
            StorageSlot::with_value(name("owner"), random.word()),
            StorageSlot::with_value(name("fee"), random.word()),
            StorageSlot::with_empty_value(name("unset")),
            map_slot("prices", &prices),
            map_slot("empty", &vec![]),
        ];
        let component = code::component(random, slots);
        let new = build(random, NoAuth.into(), component);
        let key = AuthSecretKey::new_ecdsa_k256_keccak_with_rng(&mut random.key_generator());
        self.add_account("new", &new, vec![key.clone()]);

        // Two items of one faucet share a leaf of the vault until 0.16.
        let mut assets = random.assets(6);
        assets.push(crate::non_fungible(assets[1].faucet_id(), random.word(), random.word()));
        let first = Change {
            values: vec![(name("owner"), random.word())],
            maps: vec![(name("prices"), vec![(prices[3].0, Word::empty())])],
            added: assets.clone(),
            nonce_delta: felt(1),
            ..Change::default()
        };
        let first = crate::first_transaction(&new, &first);
        self.add_outcome("first", "new", "used", &first);
        let used = first.account;
        self.add_account("used", &used, vec![key]);
        self.add_openings(random, &used, &prices, &assets);

        let part_of = |asset: Asset, amount| crate::with_amount(asset.unwrap_fungible(), amount);
        let writes = [vec![(prices[0].0, random.word()), (prices[1].0, Word::empty())], entries(random, 3)].concat();
        let mixed = Change {
            values: vec![(name("owner"), Word::empty()), (name("unset"), random.word())],
            maps: vec![(name("prices"), writes), (name("empty"), vec![])],
            added: [vec![part_of(assets[0], 1 + random.below(999))], random.assets(4)].concat(),
            removed: vec![assets[1], part_of(assets[2], 1 + random.below(999)), assets[4]],
            nonce_delta: felt(1 + random.below(5)),
            ..Change::default()
        };
        let reshaping = Change {
            created_slots: vec![
                StorageSlot::with_value(name("added"), random.word()),
                map_slot("more", &entries(random, 2)),
            ],
            removed_slots: vec![StorageSlot::with_empty_value(name("fee")), map_slot("empty", &vec![])],
            code: Some(build(random, NoAuth.into(), BasicWallet.into()).code().clone()),
            nonce_delta: felt(1),
            ..Change::default()
        };
        let nonce_only = Change { nonce_delta: felt(2), ..Change::default() };
        let mut changes = vec![("mixed", "after-delta", mixed), ("nonce-only", "after-nonce", nonce_only)];
        if crate::PROTOCOL != "0.15" {
            changes.push(("reshaping", "reshaped", reshaping));
        }
        for (label, result, change) in changes {
            let outcome = crate::transaction(&used, &change);
            self.add_outcome(label, "used", result, &outcome);
            self.add_account(result, &outcome.account, vec![]);
        }
        self.add_outcome("empty", "used", "used", &crate::transaction(&used, &Change::default()));
    }
}

pub fn write_all<'a>(folder: &'a Folder, random: &mut Random) -> History<'a> {
    let mut history = History { folder, accounts: Map::new(), deltas: Map::new(), openings: vec![] };
    history.add_wallet(random);
    history.add_faucet(random);
    history.add_transactions(random);
    history
}
