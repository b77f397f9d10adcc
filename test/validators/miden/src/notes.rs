//! Notes, bare and in each form of file, and the note tree of a block that holds them all.

use miden_protocol::{
    block::{BlockNoteIndex, BlockNoteTree},
    note::*,
    utils::serde::Serializable,
};
use miden_standards::note::P2idNoteStorage;
use serde_json::{Map, Value, json};

use super::{
    Folder,
    accounts::asset_json,
    code, hex,
    random::{Random, decimals},
};

fn note(random: &mut Random, recipient: NoteRecipient, assets: u64, attachments: u64) -> Note {
    let note_type = if random.coin() { NoteType::Public } else { NoteType::Private };
    let tag = if assets == 0 { 0 } else { random.next() as u32 };
    let metadata = PartialNoteMetadata::new(random.id(), note_type).with_tag(NoteTag::new(tag));
    let attachment = |_| {
        let scheme = NoteAttachmentScheme::new(1 + random.below(65534) as u16).unwrap();
        NoteAttachment::with_words(scheme, (0..1 + random.below(3)).map(|_| random.word()).collect()).unwrap()
    };
    let attachments = NoteAttachments::new((0..attachments).map(attachment).collect()).unwrap();
    Note::with_attachments(NoteAssets::new(random.assets(assets)).unwrap(), metadata, recipient, attachments)
}

/// Returns each note with its label, and with what a reader should recognise in it.
fn notes(random: &mut Random) -> Vec<(&'static str, Note, Option<Value>)> {
    let script = code::script(random);
    let mut custom =
        |inputs| NoteRecipient::new(random.word(), script.clone(), NoteStorage::new(random.felts(inputs)).unwrap());
    let (empty, rich) = (custom(0), custom(21));
    let (target, reclaimer) = (random.id(), random.id());
    let (reclaim, timelock) = (1 + random.below(1 << 30) as u32, 1 + random.below(1 << 30) as u32);
    let p2id = P2idNoteStorage::new(target).into_recipient(random.word());
    let p2ide = crate::p2ide(reclaimer, target, reclaim.into(), timelock.into(), random.word());
    let mut timed =
        json!({ "script": "P2IDE", "target": target.to_hex(), "reclaimBlock": reclaim, "timelockBlock": timelock });
    if crate::PROTOCOL != "0.15" {
        timed["reclaimer"] = json!(reclaimer.to_hex());
    }
    vec![
        ("empty", note(random, empty, 0, 0), None),
        ("rich", note(random, rich, 5, 4), None),
        ("p2id", note(random, p2id, 1, 1), Some(json!({ "script": "P2ID", "target": target.to_hex() }))),
        ("p2ide", note(random, p2ide, 2, 0), Some(timed)),
    ]
}

fn note_json(folder: &Folder, label: &str, note: &Note, proof: NoteInclusionProof) -> Value {
    let (block, index) = (proof.location().block_num(), proof.location().block_note_tree_index());
    let [id, details, proved] = crate::note_file_bytes(note, block, proof);
    let write = |form: &str, bytes| folder.write(format!("note-{label}.{form}"), bytes);
    let attachment = |each: &NoteAttachment| json!({ "scheme": each.attachment_scheme().as_u16(), "elements": decimals(each.as_elements()) });
    let (tag, details_commitment) = (note.metadata().tag().as_u32(), hex(note.details_commitment().as_word()));
    json!({
        "file": write("note", note.to_bytes()),
        "mno": {
            "id": { "file": write("id.mno", id) },
            "details": {
                "file": write("details.mno", details),
                "detailsCommitment": details_commitment,
                "afterBlock": block.as_u32(),
                "tag": tag,
            },
            "proof": { "file": write("proof.mno", proved), "block": block.as_u32(), "index": index },
        },
        "id": hex(note.id().as_word()),
        "detailsCommitment": details_commitment,
        "nullifier": hex(note.nullifier().as_word()),
        "recipient": hex(note.recipient().digest()),
        "scriptRoot": hex(note.script().root()),
        "inputsCommitment": hex(note.storage().commitment()),
        "assetsCommitment": hex(note.assets().commitment()),
        "serial": hex(note.serial_num()),
        "inputs": decimals(note.storage().items()),
        "assets": note.assets().iter().filter(|asset| asset.is_fungible()).map(asset_json).collect::<Vec<_>>(),
        "sender": note.metadata().sender().to_hex(),
        "type": format!("{:?}", note.metadata().note_type()),
        "tag": tag,
        "attachments": note.attachments().iter().map(attachment).collect::<Vec<_>>(),
    })
}

pub fn write_all(folder: &Folder, random: &mut Random) -> (Map<String, Value>, Value) {
    let notes = notes(random);
    // The first note has index 0 and block 0, which Protobuf leaves out.
    let place = |at: usize| BlockNoteIndex::new(at * 20, (at.min(1) as u64 * random.below(1024)) as usize).unwrap();
    let places: Vec<_> = (0..notes.len()).map(place).collect();
    let tree = BlockNoteTree::with_entries(places.iter().copied().zip(notes.iter().map(|(_, note, _)| note.header())))
        .unwrap();
    let (mut expected, mut leaves) = (Map::new(), Map::new());
    for ((label, note, standard), place) in notes.iter().zip(places) {
        let (index, path) = (place.leaf_index_value(), tree.open(place));
        let siblings: Vec<_> = path.iter().map(hex).collect();
        leaves.insert(label.to_string(), json!({ "index": index, "leaf": hex(note.id().as_word()), "path": siblings }));
        let block = if index == 0 { 0 } else { random.next() as u32 };
        let mut values = note_json(folder, label, note, NoteInclusionProof::new(block.into(), index, path).unwrap());
        if let Some(standard) = standard {
            values["standard"] = standard.clone();
        }
        expected.insert(label.to_string(), values);
    }
    (expected, json!({ "root": hex(tree.root()), "leaves": leaves }))
}
