use codec::{Decode, Encode};
use frame_support::{assert_noop, assert_ok, dispatch::DispatchResult, storage::unhashed};
use metasave_runtime::{genesis::*, Runtime};
use pallet_metasave::{DataEntry, DataRecord, Route, UserDataMap, MAX_RECORD_SIZE};

use crate::{dispatch, from_genesis, Call, Error};

fn save(key: &[u8], value: Vec<u8>) -> DispatchResult {
    let entry = (key.to_vec(), value);
    dispatch(&ALICE, Call::user_update_data_record { game: 0, user: EVE, route: Route::External, entry })
}

#[test]
fn a_record_encodes_as_the_list_of_its_entries() {
    let (mut record, mut list) = (DataRecord::default(), Vec::<DataEntry>::new());
    // Counts and lengths on both sides of 64, where their encoding grows.
    for step in 0..2000usize {
        let (key, value) = (vec![7; step * 31 % 97], vec![step as u8; step * 17 % 90]);
        let place = list.iter().position(|entry| entry.0 == key);
        assert_eq!(record.get(&key), place.map(|place| list[place].1.as_slice()));
        if step % 5 == 0 {
            assert_eq!(record.remove(&key), place.map(|place| list.remove(place)).is_some());
        } else {
            record.set(&key, &value);
            match place {
                Some(place) => list[place].1 = value,
                None => list.push((key, value)),
            }
        }
        assert_eq!(record.encode(), list.encode());
        record = DataRecord::decode(&mut list.encode().as_slice()).unwrap();
    }
    assert!(list.len() > 64);
}

#[test]
fn a_record_that_sudo_spoiled_counts_as_empty() {
    for spoiled in [&[][..], &[8, 4, 1, 4, 2], &[4, 0xfe, 0xff, 0xff, 0xff], &[3, 0xff, 0xff, 0xff, 0xff]] {
        from_genesis(|| {
            let key = UserDataMap::<Runtime>::hashed_key_for((0, EVE), Route::External);
            unhashed::put_raw(&key, spoiled);
            assert_ok!(save(b"gil", vec![5]));
            assert_eq!(unhashed::get(&key), Some(vec![(b"gil".to_vec(), vec![5u8])]));
        })
    }
}

#[test]
fn a_record_stops_growing_at_its_limit() {
    from_genesis(|| {
        // A byte for the count, two for the key and four for the value's length.
        assert_ok!(save(b"a", vec![0; MAX_RECORD_SIZE - 7]));
        assert_noop!(save(b"", Vec::new()), Error::StorageOverflow);
        assert_ok!(save(b"a", Vec::new()));
    })
}
