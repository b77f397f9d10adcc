//! Miden assembly that compiles to every kind of code node, and to blocks of several batches.

use miden_protocol::{
    account::{AccountComponent, AccountComponentMetadata, StorageSlot},
    note::NoteScript,
};
use miden_standards::code_builder::CodeBuilder;

use super::random::Random;

fn block(random: &mut Random, length: u64) -> String {
    let plain = ["add", "mul", "swap", "drop", "dup.3", "assert", "u32assert2", "padw", "hperm", "not"];
    let instruction = |_| match random.below(3) {
        0 => format!("push.{}", 2 + random.below(1 << 63)),
        _ => plain[random.below(plain.len() as u64) as usize].to_string(),
    };
    (0..length).map(instruction).collect::<Vec<_>>().join(" ")
}

fn module(random: &mut Random, attribute: &str) -> String {
    let [helper, first, yes, no, body] = [3, 60, 9, 8, 2].map(|length| block(random, length));
    let elsewhere = random.word().to_hex();
    format!(
        "proc helper {helper} end
        {attribute}
        pub proc main
            {first}
            if.true {yes} else {no} end
            while.true {body} end
            call.helper dynexec call.{elsewhere} dyncall
        end"
    )
}

pub fn component(random: &mut Random, slots: Vec<StorageSlot>) -> AccountComponent {
    let source = module(random, crate::PROCEDURE_ATTRIBUTE);
    let code = CodeBuilder::new().compile_component_code("vectors::code", source).unwrap();
    AccountComponent::new(code, slots, AccountComponentMetadata::new("vectors::code")).unwrap()
}

pub fn script(random: &mut Random) -> NoteScript {
    CodeBuilder::new().compile_note_script(module(random, "@note_script")).unwrap()
}
