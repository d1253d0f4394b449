use alloc::vec::Vec;
use frame_support::{pallet_prelude::*, storage_alias};

use crate::{Access, AuthoritiesMap, Config, Error, GameID, Pallet, Route};

/// Who was granted each game, so that registering one reads no other game's authorities. It has a prefix of its own
/// and is absent from the metadata, which leaves the pallet's storage as clients know it.
#[storage_alias(verbatim)]
type Holders<T: Config> =
    StorageMap<MetasaveIndex, Twox64Concat, GameID, Vec<<T as frame_system::Config>::AccountId>, ValueQuery>;

impl<T: Config> Pallet<T> {
    pub(crate) fn access_of(account: &T::AccountId, game: GameID) -> Option<Access> {
        AuthoritiesMap::<T>::get(account).into_iter().find(|(id, _)| *id == game).map(|(_, access)| access)
    }

    /// `AuthoritiesMap` has the last word, since sudo may have taken a permission away behind the index's back.
    pub(crate) fn is_registered(game: GameID) -> bool {
        Holders::<T>::get(game).iter().any(|holder| Self::access_of(holder, game).is_some())
    }

    /// Passes for an authority of the game that holds at least this access.
    pub(crate) fn ensure_holds(account: &T::AccountId, game: GameID, needed: Access) -> DispatchResult {
        let held = Self::access_of(account, game).ok_or(Error::<T>::InvalidAuthority)?;
        ensure!(held >= needed, Error::<T>::InvalidAccess);
        Ok(())
    }

    pub(crate) fn ensure_may_write(account: &T::AccountId, game: GameID, route: Route) -> DispatchResult {
        let needed = match route {
            Route::External => Access::External,
            Route::Internal => Access::InternalExternal,
        };
        Self::ensure_holds(account, game, needed)
    }

    /// The account must not be an authority of the game yet.
    pub fn grant(account: &T::AccountId, game: GameID, access: Access) {
        AuthoritiesMap::<T>::mutate(account, |permissions| permissions.push((game, access)));
        Holders::<T>::append(game, account);
    }

    pub(crate) fn revoke(account: &T::AccountId, game: GameID) {
        AuthoritiesMap::<T>::mutate(account, |permissions| permissions.retain(|(id, _)| *id != game));
        Holders::<T>::mutate(game, |holders| holders.retain(|holder| holder != account));
    }
}
