//! Builds a whole block in one call. The executor parses the wasm anew for each call that it answers, so the usual
//! call for each extrinsic would cost a tenth of a second apiece.

use alloc::vec::Vec;
use codec::{Decode, DecodeLimit, Encode};
use frame_support::storage::{with_transaction_unchecked, TransactionOutcome};
use scale_info::TypeInfo;
use sp_api::MAX_EXTRINSIC_DEPTH;
use sp_core::H256;
use sp_runtime::{
    traits::Header as _,
    transaction_validity::{InvalidTransaction, TransactionValidityError},
};

use crate::{Executive, Extrinsic, Header, Runtime};

/// What became of a transaction. One whose call failed is included all the same.
#[derive(Debug, PartialEq, Encode, Decode, TypeInfo)]
pub enum Outcome {
    Included,
    Undecodable,
    Invalid(InvalidTransaction),
}

/// Stored chains keep their runtime, so `src/devnet/runtime.ts` must go on reading this layout.
#[derive(Encode, Decode, TypeInfo)]
pub struct BuiltBlock {
    pub header: Vec<u8>,
    /// The block's first extrinsic, which sets the time.
    pub inherent: Vec<u8>,
    /// One for each transaction offered, in order.
    pub outcomes: Vec<Outcome>,
}

pub fn build_block(parent_hash: H256, number: u32, clock: u64, transactions: Vec<Vec<u8>>) -> BuiltBlock {
    // A clock that was set back must not stop the chain.
    let now = clock.max(pallet_timestamp::Now::<Runtime>::get().saturating_add(1));
    let inherent = Extrinsic::new_bare_legacy(pallet_timestamp::Call::set { now }.into()).encode();

    Executive::initialize_block(&Header::new(number, H256::zero(), H256::zero(), parent_hash, Default::default()));
    apply(&inherent);
    let outcomes = transactions.iter().map(|transaction| apply(transaction)).collect();
    BuiltBlock { header: Executive::finalize_block().encode(), inherent, outcomes }
}

/// Leaves no trace of an extrinsic that is not included.
fn apply(mut bytes: &[u8]) -> Outcome {
    let Ok(extrinsic) = Extrinsic::decode_all_with_depth_limit(MAX_EXTRINSIC_DEPTH, &mut bytes) else {
        return Outcome::Undecodable;
    };
    with_transaction_unchecked(|| match Executive::apply_extrinsic(extrinsic) {
        Ok(_) => TransactionOutcome::Commit(Outcome::Included),
        Err(TransactionValidityError::Invalid(reason)) => TransactionOutcome::Rollback(Outcome::Invalid(reason)),
        Err(TransactionValidityError::Unknown(_)) => {
            TransactionOutcome::Rollback(Outcome::Invalid(InvalidTransaction::Call))
        }
    })
}
