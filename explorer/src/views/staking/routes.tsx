import { Route } from 'wouter'
import { EraView } from './era'
import { OffenceView } from './offence'
import { PoolView } from './pool'
import { SessionView } from './session'
import { StakingView } from './staking'
import { ValidatorView } from './validator'

export const STAKING_ROUTES = (
  <>
    <Route path="/staking/:tab?">{({ tab }) => <StakingView tab={tab} />}</Route>
    <Route path="/staking/eras/:id">{({ id }) => <EraView id={id} />}</Route>
    <Route path="/staking/sessions/:id">{({ id }) => <SessionView id={id} />}</Route>
    <Route path="/staking/pools/:id">{({ id }) => <PoolView id={id} />}</Route>
    <Route path="/staking/slashes/:id">{({ id }) => <OffenceView id={id} />}</Route>
    <Route path="/staking/validators/:address">{({ address }) => <ValidatorView address={address} />}</Route>
  </>
)
