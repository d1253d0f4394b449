import { Link } from 'wouter'
import { useAddress } from '../data/chain'
import { parseWhole } from '../data/moment'
import { useQuery } from '../data/use-query'
import { Amount, Badge, Count, None, Percent, plural, Time, useTokens } from '../parts/figures'
import { Account, Avatar, BlockLink, ReceiptLink, shortened, Validator } from '../parts/links'
import { Entities } from '../parts/listing'
import { Page, Panel, Stats } from '../parts/page'
import { Plot } from '../parts/plot'
import { Answer, Empty } from '../parts/states'

type Figure = string | null

interface Era {
  index: number
  startHeight: number | null
  startTime: Figure
  endHeight: number | null
  totalPoints: number | null
  expired: boolean
  totalStake: Figure
  validatorCount: number | null
  nominatorCount: number | null
  validatorPayout: Figure
}

interface ValidatorEra {
  era: { index: number }
  validator: string
  commission: number | null
  points: number | null
  ownStake: Figure
  totalStake: Figure
  earned: Figure
  paid: Figure
  unclaimedPages: number[] | null
}

type Reward = Record<'validator' | 'payee' | 'extrinsic' | 'time', Figure> & {
  era: number | null
  stash: string
  amount: string
}
type Slash = Record<'validator' | 'time', Figure> & { staker: string; amount: string; height: number }

const ERA =
  'index startHeight startTime endHeight totalPoints expired totalStake validatorCount nominatorCount validatorPayout'
const ERA_BY_ID = `query Era($id: String!) { eraById(id: $id) { ${ERA} } }`

const EraLink = ({ index }: { index: number | null }) =>
  index === null ? <None /> : <Link href={`/staking/eras/${index}`}>Era {index}</Link>

/** An era that began or ended in a gap, or before the first indexed block, has no height for that. */
const hasEnded = ({ endHeight, totalPoints, expired }: Era) => endHeight !== null || totalPoints !== null || expired

function EraState(era: Era) {
  const isInDoubt = !hasEnded(era) && era.startHeight === null
  const { data } = useQuery<{ eraById: Era | null }>(isInDoubt ? ERA_BY_ID : null, { id: `${era.index - 1}` })
  if (hasEnded(era)) return <Badge>Ended</Badge>
  if (isInDoubt && !data) return <None />
  const hasBegun = !isInDoubt || (data?.eraById && hasEnded(data.eraById))
  return hasBegun ? <Badge tone="accent">Active</Badge> : <Badge>Planned</Badge>
}

function Validators({ title, where, isOne }: { title: string; where: object; isOne?: boolean }) {
  return (
    <Entities<ValidatorEra>
      title={title}
      of="ValidatorEra.validatorEras"
      where={where}
      orderBy={isOne ? 'era_index_DESC' : 'totalStake_DESC, id_ASC'}
      select="era { index } validator commission points ownStake totalStake earned paid unclaimedPages"
      empty="No election is indexed for it."
      columns={{
        Era: !!isOne && (({ era }) => <EraLink index={era.index} />),
        Validator: !isOne && (({ validator }) => <Validator address={validator} />),
        'Total stake #': ({ totalStake }) => <Amount value={totalStake} />,
        'Own stake #': ({ ownStake }) => <Amount value={ownStake} />,
        'Commission #': ({ commission }) => <Percent perbill={commission} />,
        'Points #': ({ points }) => <Count value={points} />,
        'Earned #': ({ earned }) => <Amount value={earned} />,
        'Paid #': ({ paid }) => <Amount value={paid} />,
        Unclaimed: ({ unclaimedPages: pages }) =>
          pages?.length ? <Badge tone="warn">{plural(pages.length, 'page')}</Badge> : <None />,
      }}
    />
  )
}

function Rewards({ where }: { where?: object }) {
  return (
    <Entities<Reward>
      title="Rewards"
      of="Reward.rewards"
      where={where}
      orderBy="height_DESC, id_DESC"
      select="era validator stash payee amount extrinsic time"
      size={10}
      empty="No reward has been paid."
      columns={{
        Staker: ({ stash }) => <Account address={stash} />,
        'Amount #': ({ amount }) => <Amount value={amount} />,
        'Paid to': ({ payee }) => <Account address={payee} />,
        Validator: ({ validator }) => <Validator address={validator} />,
        Era: ({ era }) => <EraLink index={era} />,
        Extrinsic: ({ extrinsic }) => <ReceiptLink id={extrinsic} />,
        Time: ({ time }) => <Time value={time} />,
      }}
    />
  )
}

function Slashes({ where }: { where?: object }) {
  return (
    <Entities<Slash>
      title="Slashes"
      of="Slash.slashes"
      where={where}
      orderBy="id_DESC"
      select="staker amount validator height time"
      size={10}
      empty={null}
      columns={{
        Staker: ({ staker }) => <Account address={staker} />,
        'Amount #': ({ amount }) => <Amount value={amount} />,
        'At fault': ({ validator }) => <Validator address={validator} />,
        Block: ({ height }) => <BlockLink height={height} />,
        Time: ({ time }) => <Time value={time} />,
      }}
    />
  )
}

function EraPlot({ title, eras, figure }: { title: string; eras: Era[]; figure: 'totalStake' | 'validatorPayout' }) {
  const tokens = useTokens()
  const values = eras.map((era) => tokens(era[figure]))
  const colour = figure === 'totalStake' ? 'accent' : 'teal'
  return (
    <Panel title={title}>
      <Plot
        label={`${title} by era`}
        unit="Era"
        along={eras.map(({ index }) => index)}
        series={[{ label: title, values, shape: 'bars', colour }]}
      />
    </Panel>
  )
}

export function StakingView() {
  const reading = useQuery<{ eras: Era[] }>(`query RecentEras { eras(orderBy: index_DESC, limit: 84) { ${ERA} } }`)
  const eras = reading.data?.eras.toReversed() ?? []
  const active = eras[eras.findLastIndex(hasEnded) + 1] ?? eras.at(-1)
  return (
    <Page title="Staking">
      <Answer of={reading}>
        {() =>
          !active ? (
            <Empty>No era is indexed. This chain may have no staking.</Empty>
          ) : (
            <div className="stack">
              <div className="halves">
                <EraPlot title="Total stake" eras={eras} figure="totalStake" />
                <EraPlot title="Payout" eras={eras} figure="validatorPayout" />
              </div>
              <Validators title={`Validators of era ${active.index}`} where={{ era: { index_eq: active.index } }} />
              <Entities<Era>
                title="Eras"
                of="Era.eras"
                orderBy="index_DESC"
                select={ERA}
                size={10}
                empty={null}
                columns={{
                  Era: ({ index }) => <EraLink index={index} />,
                  State: (era) => <EraState {...era} />,
                  'Total stake #': ({ totalStake }) => <Amount value={totalStake} />,
                  'Payout #': ({ validatorPayout }) => <Amount value={validatorPayout} />,
                  'Validators #': ({ validatorCount }) => <Count value={validatorCount} />,
                  'Nominators #': ({ nominatorCount }) => <Count value={nominatorCount} />,
                  From: ({ startHeight }) => <BlockLink height={startHeight} />,
                  Began: ({ startTime }) => <Time value={startTime} />,
                }}
              />
              <Rewards />
              <Slashes />
            </div>
          )
        }
      </Answer>
    </Page>
  )
}

export function EraView({ id }: { id: string }) {
  const reading = useQuery<{ eraById: Era | null }>(ERA_BY_ID, { id })
  return (
    <Page title={`Era ${parseWhole(id) ?? ''}`} above={<Link href="/staking">Staking</Link>}>
      <Answer of={reading}>
        {({ eraById: era }) =>
          !era ? (
            <Empty>This era is not indexed.</Empty>
          ) : (
            <div className="stack">
              <Stats
                of={{
                  State: <EraState {...era} />,
                  Blocks: (
                    <>
                      <BlockLink height={era.startHeight} /> <small className="muted">to</small>{' '}
                      <BlockLink height={era.endHeight} />
                    </>
                  ),
                  'Total stake': <Amount value={era.totalStake} />,
                  Payout: <Amount value={era.validatorPayout} />,
                }}
              />
              <Validators title="Validators" where={{ era: { index_eq: era.index } }} />
              <Rewards where={{ era_eq: era.index }} />
            </div>
          )
        }
      </Answer>
    </Page>
  )
}

export function ValidatorView({ address: typed }: { address: string }) {
  const address = useAddress(typed)
  const above = (
    <>
      <Link href="/staking">Staking</Link> / Validator
    </>
  )
  const below = (
    <Link href={`/players/${address}`}>
      <code>{address}</code>
    </Link>
  )
  return (
    <Page title={shortened(address)} above={above} icon={<Avatar address={address} />} below={below}>
      <Validators title="Eras" where={{ validator_eq: address }} isOne />
      <Rewards where={{ validator_eq: address }} />
      <Slashes where={{ validator_eq: address }} />
    </Page>
  )
}
