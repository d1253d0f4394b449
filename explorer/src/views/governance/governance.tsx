import type { ReactNode } from 'react'
import { Page } from '../../parts/page'
import { Tabs } from '../../parts/tabs'
import { pageFor } from '../../parts/thing-page'
import { Bounties } from './bounties'
import { Delegations } from './delegations'
import { Elections } from './elections'
import { Motions } from './motions'
import { pathOf, SECTIONS, type Section } from './pages'
import { Preimages } from './preimages'
import { Proposals } from './proposals'
import { Referenda } from './referenda'
import { REFERENDUM } from './referendum'
import { Treasury } from './treasury'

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

/** `id` is a tab's name, or a referendum's id. */
export function GovernanceView({ id = 'referenda' }: { id?: string }) {
  const section = SECTIONS.find((name) => name.toLowerCase() === id.toLowerCase())
  if (!section) return pageFor(REFERENDUM)({ id })
  return (
    <Page title="Governance">
      <Tabs label="Parts of governance" names={SECTIONS} current={section} pathOf={pathOf} />
      {LISTS[section]}
    </Page>
  )
}
