//! One program for all the tests, since linking each takes seconds.

mod authoring;
mod authorities;
mod records;
mod release_2022;

use frame_support::dispatch::DispatchResult;
use metasave_runtime::{genesis, AccountId, Runtime, RuntimeCall, RuntimeOrigin, System};
use sp_runtime::traits::Dispatchable;

type Call = pallet_metasave::Call<Runtime>;
type Error = pallet_metasave::Error<Runtime>;

fn from_genesis(test: impl FnOnce()) {
    sp_io::TestExternalities::default().execute_with(|| {
        genesis::build();
        // Block 0 keeps no events.
        System::set_block_number(1);
        test()
    })
}

fn dispatch(signer: &AccountId, call: impl Into<RuntimeCall>) -> DispatchResult {
    call.into().dispatch(RuntimeOrigin::signed(signer.clone())).map(drop).map_err(|failure| failure.error)
}
