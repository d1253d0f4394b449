//! Block 0, as on upstream's development chain.

use alloc::vec::Vec;
use frame_support::traits::BuildGenesisConfig;
use pallet_metasave::{Access, Route, WorldDataMap};
use sp_core::hex2array;

use crate::{AccountId, Balance, BalancesConfig, Metasave, Runtime, RuntimeGenesisConfig, SudoConfig};

pub const ALICE: AccountId =
    AccountId::new(hex2array!("d43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d"));
pub const BOB: AccountId =
    AccountId::new(hex2array!("8eaf04151687736326c9fea17e25fc5287613693c912909cb226aa4794f26a48"));
pub const CHARLIE: AccountId =
    AccountId::new(hex2array!("90b5ab205c6974c9ea841be688864633dc9ca8a357843eeacf2314649965fe22"));
pub const DAVE: AccountId =
    AccountId::new(hex2array!("306721211d5404bd9da88e0204360a1a9ab8b87c66c1bc2fcdd37f3c2222cc20"));
pub const EVE: AccountId =
    AccountId::new(hex2array!("e659a7a1628cdd93febc04a4e0646ea20e9f5f0ce097d9a05290d4a9e054df4e"));
pub const FERDIE: AccountId =
    AccountId::new(hex2array!("1cbd2d43530a44705ad088af313e18f80b53ef16b36177cd4b77b846f2a5f07c"));
pub const ALICE_STASH: AccountId =
    AccountId::new(hex2array!("be5ddb1579b72e84524fc29e78609e3caf42e85aa118ebfe0b0ad404b5bdd25f"));
pub const BOB_STASH: AccountId =
    AccountId::new(hex2array!("fe65717dad0447d715f660a0a58411de509b42e6efb8375f562f58a554d5860e"));

// The demo games' servers, which have accounts of their own so that they take none of a developer's nonces.
const SHOOTER: AccountId =
    AccountId::new(hex2array!("4e1404f804745586b37ff651d2ee483f36cdcc63ad4845b91d0eca9e5d51fd35"));
const PLATFORMER: AccountId =
    AccountId::new(hex2array!("ec0b7d995d0cf16f99a327a8b2708ef90620611a4e1aae41a0049946e790f572"));

/// A million units of 12 decimals.
const ENDOWMENT: Balance = 1_000_000_000_000_000_000;

pub fn build() {
    let funded = [ALICE, BOB, CHARLIE, DAVE, EVE, FERDIE, ALICE_STASH, BOB_STASH, SHOOTER, PLATFORMER];
    let balances: Vec<_> = funded.into_iter().map(|account| (account, ENDOWMENT)).collect();
    RuntimeGenesisConfig {
        balances: BalancesConfig { balances, dev_accounts: None },
        sudo: SudoConfig { key: Some(ALICE) },
        ..Default::default()
    }
    .build();

    add_game(0, &ALICE, &[("Time", 1)]);
    add_game(1, &BOB, &[("Kills", 0), ("Deaths", 0)]);
}

fn add_game(game: u32, owner: &AccountId, counters: &[(&str, i32)]) {
    Metasave::grant(owner, game, Access::InternalExternal);
    WorldDataMap::<Runtime>::mutate(game, Route::External, |world| {
        for (key, value) in counters {
            world.set(key.as_bytes(), &value.to_le_bytes());
        }
    });
}
