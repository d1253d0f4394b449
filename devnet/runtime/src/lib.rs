//! The development chain's runtime: Metasave beside balances, fees, sudo, utility and proxy. It has no consensus.
#![cfg_attr(not(feature = "std"), no_std)]
#![recursion_limit = "256"]

extern crate alloc;

mod apis;
pub mod authoring;
mod config;
pub mod genesis;

use alloc::{borrow::Cow, vec::Vec};
use sp_runtime::{generic, traits::BlakeTwo256, AccountId32, MultiAddress, MultiSignature};
use sp_version::RuntimeVersion;

pub use config::ProxyType;

pub type AccountId = AccountId32;
pub type Balance = u128;
pub type Header = generic::Header<u32, BlakeTwo256>;
pub type Block = generic::Block<Header, Extrinsic>;
pub type Extrinsic = generic::UncheckedExtrinsic<MultiAddress<AccountId, ()>, RuntimeCall, MultiSignature, Extensions>;

/// `src/devnet/transaction.ts` reads the era, the nonce and the tip in this order.
pub type Extensions = (
    frame_system::CheckNonZeroSender<Runtime>,
    frame_system::CheckSpecVersion<Runtime>,
    frame_system::CheckTxVersion<Runtime>,
    frame_system::CheckGenesis<Runtime>,
    frame_system::CheckMortality<Runtime>,
    frame_system::CheckNonce<Runtime>,
    frame_system::CheckWeight<Runtime>,
    pallet_transaction_payment::ChargeTransactionPayment<Runtime>,
);

type Executive =
    frame_executive::Executive<Runtime, Block, frame_system::ChainContext<Runtime>, Runtime, AllPalletsWithSystem>;

/// What upstream's chain calls itself.
#[sp_version::runtime_version]
pub const VERSION: RuntimeVersion = RuntimeVersion {
    spec_name: Cow::Borrowed("node-template"),
    impl_name: Cow::Borrowed("node-template"),
    authoring_version: 1,
    spec_version: 100,
    impl_version: 1,
    apis: apis::VERSIONS,
    transaction_version: 1,
    system_version: 1,
};

// Indices up to 9 are those of the 2022 release, with gaps for the pallets that are left out.
frame_support::construct_runtime!(
    pub enum Runtime {
        System: frame_system = 0,
        Timestamp: pallet_timestamp = 2,
        Balances: pallet_balances = 5,
        TransactionPayment: pallet_transaction_payment = 6,
        Sudo: pallet_sudo = 7,
        Metasave: pallet_metasave = 9,
        Utility: pallet_utility = 10,
        Proxy: pallet_proxy = 11,
    }
);
