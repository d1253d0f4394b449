//! Runs the calls of a chain that was recorded on upstream's pallet, and expects its outcomes, events and storage.

use std::{collections::BTreeMap, fs::File, io::BufRead, io::BufReader};

use codec::{Compact, Decode};
use flate2::read::MultiGzDecoder;
use frame_support::{dispatch::DispatchResult, storage::storage_prefix};
use frame_system::{EventRecord, Phase};
use metasave_runtime::{genesis::*, Extrinsic, RuntimeCall, RuntimeEvent, System};
use serde_json::Value;
use sp_core::{bytes::from_hex, twox_128, H256};
use sp_runtime::{generic::Preamble, MultiAddress};

use crate::{dispatch, from_genesis, Error};

const RECORDING: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../test/fixtures/release-2022.jsonl.gz");
/// By block and index: Dave, who is External, grants InternalExternal, and then removes Charlie, the owner.
const ESCALATIONS: [(usize, u32); 2] = [(14, 1), (14, 2)];
/// A call of the template pallet, which this runtime leaves out.
const FOREIGN_CALL: (usize, u32) = (20, 4);

type Storage = BTreeMap<Vec<u8>, Vec<u8>>;
type Events = Vec<EventRecord<RuntimeEvent, H256>>;

#[test]
fn every_call_has_the_recorded_outcome_and_every_block_the_recorded_storage() {
    from_genesis(|| {
        let mut recorded = Storage::new();
        let mut outcomes = Vec::new();
        for (height, block) in recorded_blocks().enumerate() {
            for (key, value) in block["storage"].as_object().unwrap() {
                match value.as_str() {
                    Some(value) => recorded.insert(from_hex(key).unwrap(), from_hex(value).unwrap()),
                    None => recorded.remove(&from_hex(key).unwrap()),
                };
            }
            let events = recorded_events(&recorded);
            for (index, extrinsic) in (0..).zip(block["extrinsics"].as_array().unwrap()).skip(1) {
                if (height, index) != FOREIGN_CALL {
                    outcomes.push(replay((height, index), extrinsic.as_str().unwrap(), &events));
                }
            }
            assert_eq!(our_maps(), metasave_maps(&recorded), "storage after block {height}");
        }

        assert!(outcomes.len() > 100);
        for error in [
            Error::AlreadyRegisteredGame,
            Error::InvalidAuthority,
            Error::InvalidAccess,
            Error::NotFound,
            Error::BadSize,
        ] {
            assert!(outcomes.contains(&Err(error.into())));
        }
    })
}

fn replay(place: (usize, u32), hex: &str, events: &Events) -> DispatchResult {
    let extrinsic = Extrinsic::decode(&mut from_hex(hex).unwrap().as_slice()).unwrap();
    let Preamble::Signed(MultiAddress::Id(mut signer), ..) = extrinsic.preamble else {
        panic!("{place:?} is unsigned")
    };
    let call: RuntimeCall = extrinsic.function;
    if ESCALATIONS.contains(&place) {
        assert_eq!(dispatch(&signer, call.clone()), Err(Error::InvalidAccess.into()), "{place:?}");
        // The owner may do both, which keeps the rest of the recording comparable.
        signer = CHARLIE;
    }

    System::reset_events();
    let outcome = dispatch(&signer, call);
    let expected: Events =
        events.iter().filter(|record| record.phase == Phase::ApplyExtrinsic(place.1)).cloned().collect();
    let expected_outcome = match expected.last().unwrap().event {
        RuntimeEvent::System(frame_system::Event::ExtrinsicSuccess { .. }) => Ok(()),
        RuntimeEvent::System(frame_system::Event::ExtrinsicFailed { dispatch_error, .. }) => Err(dispatch_error),
        _ => panic!("{place:?} has no recorded outcome"),
    };
    assert_eq!(outcome, expected_outcome, "outcome of {place:?}");
    assert_eq!(without_fees(System::events()), without_fees(expected), "events of {place:?}");
    outcome
}

fn without_fees(events: Events) -> Vec<RuntimeEvent> {
    let events = events.into_iter().map(|record| record.event);
    events.filter(|event| matches!(event, RuntimeEvent::Metasave(_) | RuntimeEvent::Sudo(_))).collect()
}

fn recorded_blocks() -> impl Iterator<Item = Value> {
    let lines = BufReader::new(MultiGzDecoder::new(File::open(RECORDING).unwrap())).lines();
    lines.map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap()).filter(|line| line["kind"] == "block")
}

/// Up to the first event of a pallet that this runtime lacks.
fn recorded_events(storage: &Storage) -> Events {
    let Some(bytes) = storage.get(storage_prefix(b"System", b"Events").as_slice()) else { return Vec::new() };
    let input = &mut bytes.as_slice();
    let Compact(count) = Compact::<u32>::decode(input).unwrap();
    (0..count).map_while(|_| Decode::decode(input).ok()).collect()
}

fn metasave_maps(storage: &Storage) -> Storage {
    let prefix = twox_128(b"Metasave");
    storage.clone().into_iter().filter(|(key, _)| key.starts_with(&prefix)).collect()
}

fn our_maps() -> Storage {
    let keys = std::iter::successors(sp_io::storage::next_key(&[]), |key| sp_io::storage::next_key(key));
    metasave_maps(&keys.map(|key| (key.clone(), sp_io::storage::get(&key).unwrap().to_vec())).collect())
}
