//! What the releases from 2.0 on have in common.

use {
    crate::{
        release::sdk::{Message, SanitizedMessage},
        Outcome,
    },
    solana_runtime::bank::Bank,
};

pub fn sanitize(bank: &Bank, message: Message) -> Outcome<SanitizedMessage> {
    let reserved = bank.get_reserved_account_keys();
    Ok(SanitizedMessage::try_from_legacy_message(
        message, reserved,
    )?)
}
