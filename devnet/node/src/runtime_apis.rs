//! Tells the client which runtime APIs it may call. Every call goes to the wasm, so these bodies never run.
#![allow(dead_code, unexpected_cfgs)]

use super::{Block, Hash, Header};
use pallet_transaction_payment_rpc_runtime_api::{FeeDetails, RuntimeDispatchInfo};
use sp_core::{crypto::KeyTypeId, OpaqueMetadata};
use sp_inherents::{CheckInherentsResult, InherentData};
use sp_runtime::{traits::Block as BlockT, transaction_validity::*, AccountId32, OpaqueExtrinsic};

pub struct Runtime;

sp_api::impl_runtime_apis! {
    impl sp_api::Core<Block> for Runtime {
        fn version() -> sp_version::RuntimeVersion { unreachable!() }
        fn execute_block(_: <Block as BlockT>::LazyBlock) { unreachable!() }
        fn initialize_block(_: &Header) -> sp_runtime::ExtrinsicInclusionMode { unreachable!() }
    }
    impl sp_api::Metadata<Block> for Runtime {
        fn metadata() -> OpaqueMetadata { unreachable!() }
        fn metadata_at_version(_: u32) -> Option<OpaqueMetadata> { unreachable!() }
        fn metadata_versions() -> Vec<u32> { unreachable!() }
    }
    impl sp_block_builder::BlockBuilder<Block> for Runtime {
        fn apply_extrinsic(_: OpaqueExtrinsic) -> sp_runtime::ApplyExtrinsicResult { unreachable!() }
        fn finalize_block() -> Header { unreachable!() }
        fn inherent_extrinsics(_: InherentData) -> Vec<OpaqueExtrinsic> { unreachable!() }
        fn check_inherents(_: <Block as BlockT>::LazyBlock, _: InherentData) -> CheckInherentsResult { unreachable!() }
    }
    impl sp_transaction_pool::runtime_api::TaggedTransactionQueue<Block> for Runtime {
        fn validate_transaction(_: TransactionSource, _: OpaqueExtrinsic, _: Hash) -> TransactionValidity { unreachable!() }
    }
    impl sp_session::SessionKeys<Block> for Runtime {
        fn generate_session_keys(_: Vec<u8>, _: Option<Vec<u8>>) -> sp_session::OpaqueGeneratedSessionKeys { unreachable!() }
        fn decode_session_keys(_: Vec<u8>) -> Option<Vec<(Vec<u8>, KeyTypeId)>> { unreachable!() }
    }
    impl frame_system_rpc_runtime_api::AccountNonceApi<Block, AccountId32, u32> for Runtime {
        fn account_nonce(_: AccountId32) -> u32 { unreachable!() }
    }
    impl pallet_transaction_payment_rpc_runtime_api::TransactionPaymentApi<Block, u128> for Runtime {
        fn query_info(_: OpaqueExtrinsic, _: u32) -> RuntimeDispatchInfo<u128> { unreachable!() }
        fn query_fee_details(_: OpaqueExtrinsic, _: u32) -> FeeDetails<u128> { unreachable!() }
        fn query_weight_to_fee(_: sp_weights::Weight) -> u128 { unreachable!() }
        fn query_length_to_fee(_: u32) -> u128 { unreachable!() }
    }
}
