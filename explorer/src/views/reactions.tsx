import { Link } from 'wouter'
import { withSearch } from '../data/moment'
import { setFields, useFields } from '../data/url-fields'
import { DELIVERY_STATUSES } from '../data/url-forms'
import { Badge, count, inWords, Json, Label, None, Time } from '../parts/figures'
import { BlockLink, ReceiptLink } from '../parts/links'
import { Listing, PAGE_SIZE } from '../parts/listing'
import { Page } from '../parts/page'

/** Deliveries move on without a new block. */
const POLL_MS = 2000

const RULES = `query Reactions {
  reactions { name action active filter when conditions endpoint write waiting delivered dead failure }
}`

const DELIVERIES = `query Deliveries($rule: String, $status: DeliveryStatus, $after: Cursor) {
  deliveries(rule: $rule, status: $status, first: ${PAGE_SIZE}, after: $after) {
    cursor hasMore deliveries { rule height status attempts nextAttemptAt lastError extrinsic createdAt }
  }
}`

interface Rule
  extends
    Record<'filter' | 'when' | 'conditions' | 'write', unknown>,
    Record<'waiting' | 'delivered' | 'dead', number> {
  name: string
  action: string
  active: boolean
  endpoint: string | null
  failure: string | null
}

interface Delivery extends Record<'nextAttemptAt' | 'lastError' | 'extrinsic' | 'createdAt', string | null> {
  rule: string
  height: number
  status: string
  attempts: number
}

function RuleState({ active, failure, dead }: Rule) {
  if (!active) return <Badge>Removed</Badge>
  if (failure === null)
    return dead > 0 ? <Badge tone="warn">Active, with dead letters</Badge> : <Badge tone="good">Active</Badge>
  return (
    <>
      <Badge tone="bad">Failing</Badge> <span className="wrapped muted">{failure}</span>
    </>
  )
}

export function ReactionsView() {
  const search = useFields()
  const [rule, status] = [search.get('rule') || undefined, search.get('status')?.toUpperCase() || undefined]
  const choices = (
    <span className="choices">
      {rule && <Link href={withSearch('/reactions', { status })}>Show all rules</Link>}
      <select
        aria-label="Status"
        value={status ?? ''}
        onChange={({ target }) => setFields({ status: target.value || undefined }, { isStep: true })}
      >
        <option value="">Any status</option>
        {DELIVERY_STATUSES.map((each) => (
          <option key={each} value={each}>
            {inWords(each)}
          </option>
        ))}
      </select>
    </span>
  )
  return (
    <Page title="Reactions" below="Webhooks and writes that changes set off. No secret reaches this page.">
      <Listing<{ reactions: Rule[] }, Rule>
        title="Rules"
        query={RULES}
        everyMs={POLL_MS}
        page={({ reactions }) => ({ rows: reactions })}
        empty="The configuration file has no rules."
        columns={{
          Rule: ({ name }) => <Link href={withSearch('/reactions', { rule: name })}>{name}</Link>,
          State: (rule) => <RuleState {...rule} />,
          Does: ({ endpoint }) => (endpoint ? `Calls ${endpoint}` : 'Writes to the chain'),
          'Waiting #': ({ waiting }) => count(waiting),
          'Delivered #': ({ delivered }) => count(delivered),
          'Dead #': ({ dead }) => (dead > 0 ? <Badge tone="bad">{count(dead)}</Badge> : 0),
          Definition: ({ filter, when, conditions, write }) => (
            <Json value={{ filter, when, conditions, write: write ?? undefined }} />
          ),
        }}
      />
      <Listing<{ deliveries: { deliveries: Delivery[]; cursor: string; hasMore: boolean } }, Delivery>
        title={rule ? `Deliveries of ${rule}` : 'Deliveries'}
        aside={choices}
        query={DELIVERIES}
        variables={{ rule, status }}
        everyMs={POLL_MS}
        page={({ deliveries }) => ({
          rows: deliveries.deliveries,
          next: deliveries.hasMore && { after: deliveries.cursor },
        })}
        empty="No delivery matches."
        columns={{
          Rule: ({ rule }) => rule,
          Status: ({ status }) => <Label value={status} />,
          'For block': ({ height }) => <BlockLink height={height} />,
          'Attempts #': ({ attempts }) => attempts,
          'Last error': ({ lastError }) => (lastError ? <span className="wrapped">{lastError}</span> : <None />),
          Wrote: ({ extrinsic }) => <ReceiptLink id={extrinsic} />,
          Created: ({ createdAt }) => <Time value={createdAt} />,
          'Next attempt': ({ nextAttemptAt }) => <Time value={nextAttemptAt} />,
        }}
      />
    </Page>
  )
}
