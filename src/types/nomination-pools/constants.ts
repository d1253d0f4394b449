import {sts, Block, Bytes, Option, Result, ConstantType, RuntimeCtx} from '../support'
import * as v100 from '../v100'

export const palletId =  {
    /**
     *  The nomination pool's pallet id.
     */
    v100: new ConstantType(
        'NominationPools.PalletId',
        v100.PalletId
    ),
}
