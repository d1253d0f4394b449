import type { ReactNode } from 'react'
import { Route } from 'wouter'
import { Bounties, BOUNTY } from './bounties'
import { Delegations } from './delegations'
import { ELECTION, Elections } from './elections'
import { MOTION } from './motion'
import { Motions } from './motions'
import { pathOf, SectionPage, SECTIONS, ThingPage, type Kind, type Section } from './pages'
import { PREIMAGE, Preimages } from './preimages'
import { PROPOSAL, Proposals } from './proposals'
import { Referenda } from './referenda'
import { REFERENDUM } from './referendum'
import { PERIOD, Treasury } from './treasury'
import { SPEND } from './spends'

const LISTS: Record<Section, ReactNode> = {
  Referenda: <Referenda empty="No referendum is indexed. This chain may have none." />,
  Delegations: <Delegations empty="No delegation is indexed." />,
  Proposals: <Proposals empty="No public proposal is indexed." />,
  Motions: <Motions empty="No motion is indexed." />,
  Elections: <Elections />,
  Treasury: <Treasury />,
  Bounties: <Bounties title="Bounties" empty="No bounty is indexed." />,
  Preimages: <Preimages />,
}

const thingRoute = <Thing extends object>(path: string, kind: Kind<Thing>) => (
  <Route<{ id: string }> key={path} path={`/governance${path}/:id`}>
    {({ id }) => <ThingPage key={id} kind={kind} id={id} />}
  </Route>
)

export const GOVERNANCE_ROUTES = [
  ...SECTIONS.map((section) => (
    <Route key={section} path={pathOf(section)}>
      <SectionPage section={section}>{LISTS[section]}</SectionPage>
    </Route>
  )),
  thingRoute('/proposals', PROPOSAL),
  thingRoute('/motions', MOTION),
  thingRoute('/elections', ELECTION),
  thingRoute('/spends', SPEND),
  thingRoute('/periods', PERIOD),
  thingRoute('/bounties', BOUNTY),
  thingRoute('/preimages', PREIMAGE),
  thingRoute('', REFERENDUM),
]
