//! Has the crates read a file, whose extension gives its kind, and write it again.

use std::{error::Error, fs};

use miden_protocol::{
    account::Account,
    assembly::mast::UntrustedMastForest,
    note::Note,
    utils::serde::{Deserializable, Serializable},
};
use serde_json::{Value, json};

use super::hex;

fn account_json(account: &Account) -> Value {
    // This is the VM's own check of the stored digests, which reading an account skips before 0.17.
    let forest = UntrustedMastForest::read_from_bytes(&account.code().mast().to_bytes()).unwrap();
    let code_error = forest.validate().err().map(|error| error.to_string());
    json!({ "id": account.id().to_hex(), "commitment": hex(account.to_commitment()), "codeError": code_error })
}

fn read(file: &str, bytes: &[u8]) -> Result<(Value, Vec<u8>), Box<dyn Error>> {
    Ok(match file.rsplit('.').next() {
        Some("account") => {
            let account = Account::read_from_bytes(bytes)?;
            (account_json(&account), account.to_bytes())
        }
        Some("mac") => {
            let (account, keys) = crate::read_account_file(bytes)?;
            let mut values = account_json(&account);
            values["secretKeys"] = json!(keys.len());
            (values, crate::account_file_bytes(account, keys))
        }
        Some("note") => {
            let note = Note::read_from_bytes(bytes)?;
            (json!({ "id": hex(note.id().as_word()) }), note.to_bytes())
        }
        Some("mno") => (json!({}), crate::rewrite_note_file(bytes)?),
        _ => return Err("the extension is not .account, .mac, .note or .mno".into()),
    })
}

pub fn verdict(file: &str) -> Value {
    let bytes = fs::read(file).unwrap();
    match read(file, &bytes) {
        Ok((mut values, again)) => {
            values["sameBytes"] = json!(again == bytes);
            values
        }
        Err(error) => json!({ "error": error.to_string() }),
    }
}
