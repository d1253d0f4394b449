use codec::Encode;
use metasave_runtime::{
    authoring::{build_block, Outcome},
    genesis::ALICE,
    Extensions, Extrinsic, Runtime, RuntimeCall, System,
};
use sp_core::{sr25519, Pair, H256};
use sp_runtime::{
    generic::{Era, SignedPayload},
    transaction_validity::InvalidTransaction,
};

use crate::Call;

const GENESIS: H256 = H256::repeat_byte(1);

fn register(secret: &str, nonce: u32, game: u32) -> Vec<u8> {
    let call = RuntimeCall::from(Call::register_game { game });
    let extensions: Extensions = (
        frame_system::CheckNonZeroSender::new(),
        frame_system::CheckSpecVersion::new(),
        frame_system::CheckTxVersion::new(),
        frame_system::CheckGenesis::new(),
        frame_system::CheckMortality::from(Era::Immortal),
        frame_system::CheckNonce::from(nonce),
        frame_system::CheckWeight::new(),
        pallet_transaction_payment::ChargeTransactionPayment::from(0),
    );
    let payload = SignedPayload::from_raw(call.clone(), extensions.clone(), ((), 100, 1, GENESIS, GENESIS, (), (), ()));
    let signature = payload.using_encoded(|bytes| sr25519::Pair::from_string(secret, None).unwrap().sign(bytes));
    Extrinsic::new_signed(call, ALICE.into(), signature.into(), extensions).encode()
}

fn first_block(transactions: Vec<Vec<u8>>) -> (Vec<Outcome>, Vec<u8>) {
    sp_io::TestExternalities::default().execute_with(|| {
        metasave_runtime::genesis::build();
        let block = build_block(GENESIS, 1, 1000, transactions);
        (block.outcomes, block.header)
    })
}

#[test]
fn refused_transactions_leave_no_trace() {
    let (good, failing) = (register("//Alice", 0, 7), register("//Alice", 1, 7));
    let (outcomes, header) = first_block(vec![
        register("//Bob", 0, 8),
        register("//Alice", 5, 8),
        good.clone(),
        good.clone(),
        good[..20].to_vec(),
        failing.clone(),
    ]);
    let expected = [
        Outcome::Invalid(InvalidTransaction::BadProof),
        Outcome::Invalid(InvalidTransaction::Future),
        Outcome::Included,
        Outcome::Invalid(InvalidTransaction::Stale),
        Outcome::Undecodable,
        Outcome::Included,
    ];
    assert_eq!(outcomes, expected);
    // The header holds the roots of the state and of the extrinsics.
    assert_eq!(header, first_block(vec![good, failing]).1);
}

#[test]
fn time_moves_on_when_the_clock_is_set_back() {
    sp_io::TestExternalities::default().execute_with(|| {
        metasave_runtime::genesis::build();
        build_block(GENESIS, 1, 5000, Vec::new());
        build_block(H256::repeat_byte(2), 2, 1000, Vec::new());
        assert_eq!((System::block_number(), pallet_timestamp::Now::<Runtime>::get()), (2, 5001));
    })
}
