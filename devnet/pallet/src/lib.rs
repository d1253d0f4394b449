//! Metasave: games keep world state and player saves that anyone may read and only their authorities may write.
//! Names, indices and types are those of upstream's 2022 release.
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod authorities;
mod record;

use alloc::vec::Vec;
use frame_support::pallet_prelude::*;
use frame_system::pallet_prelude::*;

pub use pallet::*;
pub use record::DataRecord;

pub type GameID = u32;
pub type Skey = Vec<u8>;
pub type DataEntry = (Skey, Vec<u8>);

/// A write that would make a record's encoding longer fails. Without a bound, it would exhaust the runtime's memory.
pub const MAX_RECORD_SIZE: usize = 8_000_000;

/// Which half of a game's data a call means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, TypeInfo)]
pub enum Route {
    External,
    Internal,
}

/// Which halves an authority may write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode, DecodeWithMemTracking, TypeInfo)]
pub enum Access {
    External,
    InternalExternal,
}

#[frame_support::pallet]
pub mod pallet {
    use super::*;

    #[pallet::pallet]
    #[pallet::without_storage_info]
    pub struct Pallet<T>(_);

    #[pallet::config]
    pub trait Config: frame_system::Config {
        type RuntimeEvent: From<Event<Self>> + IsType<<Self as frame_system::Config>::RuntimeEvent>;
    }

    #[pallet::storage]
    pub type WorldDataMap<T> = StorageDoubleMap<_, Twox64Concat, GameID, Twox64Concat, Route, DataRecord, ValueQuery>;

    #[pallet::storage]
    pub type UserDataMap<T: Config> =
        StorageDoubleMap<_, Twox64Concat, (GameID, T::AccountId), Twox64Concat, Route, DataRecord, ValueQuery>;

    #[pallet::storage]
    pub type AuthoritiesMap<T: Config> = StorageMap<_, Twox64Concat, T::AccountId, Vec<(GameID, Access)>, ValueQuery>;

    #[pallet::event]
    #[pallet::generate_deposit(fn deposit_event)]
    pub enum Event<T: Config> {
        /// Never emitted.
        LevelUp(u32, T::AccountId),
        /// A key of a game's world was set, on either route.
        WorldDataUpdate(GameID, DataEntry),
    }

    #[pallet::error]
    pub enum Error<T> {
        /// Never returned.
        NoneValue,
        /// The record would grow past 8,000,000 bytes.
        StorageOverflow,
        /// The game has an authority already.
        AlreadyRegisteredGame,
        /// Never returned.
        AlreadyRegisteredAuthority,
        /// The caller or the account to remove is no authority of the game, or the account to add is one already.
        InvalidAuthority,
        /// This takes InternalExternal access, and the caller has only External.
        InvalidAccess,
        /// The record has no such key.
        NotFound,
        /// The stored value and the amount to add must both be 4 bytes long.
        BadSize,
        /// Never returned.
        Fake,
    }

    #[pallet::call]
    impl<T: Config> Pallet<T> {
        /// Removes a key from a game's world. The entry's value is ignored.
        #[pallet::call_index(0)]
        #[pallet::weight(call_weight::<T>())]
        pub fn world_remove_data_record(
            origin: OriginFor<T>,
            game: GameID,
            entry: DataEntry,
            route: Route,
        ) -> DispatchResult {
            Self::ensure_may_write(&ensure_signed(origin)?, game, route)?;
            WorldDataMap::<T>::try_mutate(game, route, |record| remove::<T>(record, &entry.0))
        }

        /// Sets a key of a game's world.
        #[pallet::call_index(1)]
        #[pallet::weight(call_weight::<T>())]
        pub fn world_update_data_record(
            origin: OriginFor<T>,
            game: GameID,
            entry: DataEntry,
            route: Route,
        ) -> DispatchResult {
            Self::ensure_may_write(&ensure_signed(origin)?, game, route)?;
            WorldDataMap::<T>::try_mutate(game, route, |record| set::<T>(record, &entry))?;
            Self::deposit_event(Event::WorldDataUpdate(game, entry));
            Ok(())
        }

        /// Adds to a counter in a game's world. Both are little-endian `i32`s, and the sum wraps.
        #[pallet::call_index(2)]
        #[pallet::weight(call_weight::<T>())]
        pub fn world_mod_data_record(
            origin: OriginFor<T>,
            game: GameID,
            new_entry: DataEntry,
            route: Route,
        ) -> DispatchResult {
            Self::ensure_may_write(&ensure_signed(origin)?, game, route)?;
            let (key, amount) = new_entry;
            WorldDataMap::<T>::try_mutate(game, route, |record| {
                let stored = record.get(&key).ok_or(Error::<T>::NotFound)?;
                let sum = int32::<T>(stored)?.wrapping_add(int32::<T>(&amount)?);
                record.set(&key, &sum.to_le_bytes());
                Ok(())
            })
        }

        /// Removes a key from a player's data.
        #[pallet::call_index(3)]
        #[pallet::weight(call_weight::<T>())]
        pub fn user_remove_data_record(
            origin: OriginFor<T>,
            game: GameID,
            user: T::AccountId,
            route: Route,
            entry_key: Skey,
        ) -> DispatchResult {
            Self::ensure_may_write(&ensure_signed(origin)?, game, route)?;
            UserDataMap::<T>::try_mutate((game, user), route, |record| remove::<T>(record, &entry_key))
        }

        /// Sets a key of a player's data.
        #[pallet::call_index(4)]
        #[pallet::weight(call_weight::<T>())]
        pub fn user_update_data_record(
            origin: OriginFor<T>,
            game: GameID,
            user: T::AccountId,
            route: Route,
            entry: DataEntry,
        ) -> DispatchResult {
            Self::ensure_may_write(&ensure_signed(origin)?, game, route)?;
            UserDataMap::<T>::try_mutate((game, user), route, |record| set::<T>(record, &entry))
        }

        /// Gives the caller InternalExternal access to a game that has no authority.
        #[pallet::call_index(5)]
        #[pallet::weight(call_weight::<T>())]
        pub fn register_game(origin: OriginFor<T>, game: GameID) -> DispatchResult {
            let caller = ensure_signed(origin)?;
            let is_taken = Self::is_registered(game) || Self::access_of(&caller, game).is_some();
            ensure!(!is_taken, Error::<T>::AlreadyRegisteredGame);
            Self::grant(&caller, game, Access::InternalExternal);
            Ok(())
        }

        /// Makes an account an authority of a game, with no more access than the caller has.
        #[pallet::call_index(6)]
        #[pallet::weight(call_weight::<T>())]
        pub fn add_authority(
            origin: OriginFor<T>,
            game: GameID,
            new_authority: T::AccountId,
            access: Access,
        ) -> DispatchResult {
            let caller = ensure_signed(origin)?;
            ensure!(Self::access_of(&new_authority, game).is_none(), Error::<T>::InvalidAuthority);
            Self::ensure_holds(&caller, game, access)?;
            Self::grant(&new_authority, game, access);
            Ok(())
        }

        /// Removes an authority that has no more access than the caller. An authority may remove itself.
        #[pallet::call_index(7)]
        #[pallet::weight(call_weight::<T>())]
        pub fn remove_authority(origin: OriginFor<T>, game: GameID, removed_authority: T::AccountId) -> DispatchResult {
            let caller = ensure_signed(origin)?;
            let access = Self::access_of(&removed_authority, game).ok_or(Error::<T>::InvalidAuthority)?;
            Self::ensure_holds(&caller, game, access)?;
            Self::revoke(&removed_authority, game);
            Ok(())
        }
    }
}

/// A flat figure, not a benchmark: it only has to give fees a plausible size and blocks a limit.
fn call_weight<T: Config>() -> Weight {
    T::DbWeight::get().reads_writes(2, 1)
}

fn set<T: Config>(record: &mut DataRecord, (key, value): &DataEntry) -> DispatchResult {
    record.set(key, value);
    ensure!(record.encoded_size() <= MAX_RECORD_SIZE, Error::<T>::StorageOverflow);
    Ok(())
}

fn remove<T: Config>(record: &mut DataRecord, key: &[u8]) -> DispatchResult {
    ensure!(record.remove(key), Error::<T>::NotFound);
    Ok(())
}

fn int32<T: Config>(bytes: &[u8]) -> Result<i32, Error<T>> {
    bytes.try_into().map(i32::from_le_bytes).map_err(|_| Error::BadSize)
}
