import { Route, Switch } from 'wouter'
import { ChainProvider } from './data/chain'
import { Frame } from './parts/frame'
import { Page } from './parts/page'
import { Empty } from './parts/states'
import { pageFor } from './parts/thing-page'
import { AccountView } from './views/account/account'
import { AlertsView } from './views/alerts'
import { BlocksView, BlockView } from './views/blocks'
import { DifferenceView } from './views/difference'
import { GameView } from './views/game/game'
import { KeyValuesView } from './views/game/key-values'
import { GamesView } from './views/games'
import { BOUNTY } from './views/governance/bounties'
import { ELECTION } from './views/governance/elections'
import { GovernanceView } from './views/governance/governance'
import { MOTION } from './views/governance/motion'
import { PREIMAGE } from './views/governance/preimages'
import { PROPOSAL } from './views/governance/proposals'
import { SPEND } from './views/governance/spends'
import { PERIOD } from './views/governance/treasury'
import { HomeView } from './views/home'
import { KeyView } from './views/key'
import { PlaygroundView } from './views/playground/playground'
import { ReactionsView } from './views/reactions'
import { ReceiptView } from './views/receipt'
import { SearchView } from './views/search/search'
import { SquidView } from './views/squids/entities'
import { SquidsView } from './views/squids/squids'
import { ERA_PAGE } from './views/staking/era'
import { OFFENCE_PAGE } from './views/staking/offence'
import { POOL_PAGE } from './views/staking/pool'
import { SESSION_PAGE } from './views/staking/session'
import { StakingView } from './views/staking/staking'
import { ValidatorView } from './views/staking/validator'

// The server gives this page with status 200 for each of these paths: see `VIEWS` in src/api/pages.ts.
export function App() {
  return (
    <ChainProvider>
      <Frame>
        <Switch>
          <Route path="/" component={HomeView} />
          <Route path="/games" component={GamesView} />
          <Route path="/games/:game/keys/:route/:hex">{(place) => <KeyView {...place} />}</Route>
          <Route path="/games/:game/keys/:route/:hex/players">{(place) => <KeyValuesView {...place} />}</Route>
          <Route path="/games/:game/:tab?">{({ game, tab }) => <GameView key={game} id={game} tab={tab} />}</Route>
          <Route path="/accounts/:address">{({ address }) => <AccountView address={address} />}</Route>
          <Route path="/players/:address">{({ address }) => <AccountView address={address} />}</Route>
          <Route path="/diff" component={DifferenceView} />
          <Route path="/alerts" component={AlertsView} />
          <Route path="/blocks" component={BlocksView} />
          <Route path="/blocks/:id">{({ id }) => <BlockView key={id} id={id} />}</Route>
          <Route path="/receipts/:id">{({ id }) => <ReceiptView key={id} id={id} />}</Route>
          <Route path="/staking/:tab?">{({ tab }) => <StakingView tab={tab} />}</Route>
          <Route path="/staking/eras/:id">{pageFor(ERA_PAGE)}</Route>
          <Route path="/staking/sessions/:id">{pageFor(SESSION_PAGE)}</Route>
          <Route path="/staking/pools/:id">{pageFor(POOL_PAGE)}</Route>
          <Route path="/staking/slashes/:id">{pageFor(OFFENCE_PAGE)}</Route>
          <Route path="/staking/validators/:address">{({ address }) => <ValidatorView address={address} />}</Route>
          <Route path="/governance/:id?">{({ id }) => <GovernanceView id={id} />}</Route>
          <Route path="/governance/proposals/:id">{pageFor(PROPOSAL)}</Route>
          <Route path="/governance/motions/:id">{pageFor(MOTION)}</Route>
          <Route path="/governance/elections/:id">{pageFor(ELECTION)}</Route>
          <Route path="/governance/spends/:id">{pageFor(SPEND)}</Route>
          <Route path="/governance/periods/:id">{pageFor(PERIOD)}</Route>
          <Route path="/governance/bounties/:id">{pageFor(BOUNTY)}</Route>
          <Route path="/governance/preimages/:id">{pageFor(PREIMAGE)}</Route>
          <Route path="/reactions" component={ReactionsView} />
          <Route path="/squids" component={SquidsView} />
          <Route path="/squids/:name/:entity?">{(place) => <SquidView key={place.name} {...place} />}</Route>
          <Route path="/search" component={SearchView} />
          <Route path="/playground" component={PlaygroundView} />
          <Route>
            <Page title="No such page">
              <Empty>Nothing is at this address. Try the search box.</Empty>
            </Page>
          </Route>
        </Switch>
      </Frame>
    </ChainProvider>
  )
}
