use frame_support::{assert_noop, assert_ok};
use metasave_runtime::{genesis::*, AccountId, Runtime};
use pallet_metasave::{Access, Access::*, AuthoritiesMap};

use crate::{dispatch, from_genesis, Call, Error};

/// Alice's, from genesis.
const GAME: u32 = 0;

fn add(new_authority: AccountId, access: Access) -> Call {
    Call::add_authority { game: GAME, new_authority, access }
}

fn remove(removed_authority: AccountId) -> Call {
    Call::remove_authority { game: GAME, removed_authority }
}

#[test]
fn a_partner_manages_partners_but_cannot_reach_above_itself() {
    from_genesis(|| {
        assert_ok!(dispatch(&ALICE, add(DAVE, External)));
        assert_noop!(dispatch(&DAVE, add(EVE, InternalExternal)), Error::InvalidAccess);
        assert_noop!(dispatch(&DAVE, add(DAVE, InternalExternal)), Error::InvalidAuthority);
        assert_noop!(dispatch(&DAVE, remove(ALICE)), Error::InvalidAccess);

        assert_ok!(dispatch(&DAVE, add(EVE, External)));
        assert_ok!(dispatch(&EVE, remove(DAVE)));
        assert_ok!(dispatch(&EVE, remove(EVE)));
        assert_noop!(dispatch(&EVE, add(DAVE, External)), Error::InvalidAuthority);
        assert_noop!(dispatch(&BOB, remove(ALICE)), Error::InvalidAuthority);
    })
}

#[test]
fn a_game_is_free_only_once_its_last_authority_is_gone() {
    from_genesis(|| {
        let register = || dispatch(&FERDIE, Call::register_game { game: GAME });
        assert_ok!(dispatch(&ALICE, add(DAVE, External)));
        assert_ok!(dispatch(&ALICE, remove(ALICE)));
        assert_noop!(register(), Error::AlreadyRegisteredGame);
        assert_ok!(dispatch(&DAVE, remove(DAVE)));
        assert_ok!(register());
        assert_noop!(register(), Error::AlreadyRegisteredGame);
    })
}

#[test]
fn a_game_whose_authority_sudo_erased_is_free() {
    from_genesis(|| {
        let keys = vec![AuthoritiesMap::<Runtime>::hashed_key_for(ALICE)];
        let call = Box::new(frame_system::Call::kill_storage { keys }.into());
        assert_ok!(dispatch(&ALICE, pallet_sudo::Call::sudo { call }));
        assert_ok!(dispatch(&FERDIE, Call::register_game { game: GAME }));
    })
}
