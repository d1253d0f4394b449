import type { Event } from '../../decode/block'
import { runnersOf } from '../../decode/runners'
import type { Fields } from '../../chronicle/entities'
import { addStep } from './referenda'
import { paddedTask, taskOf } from './systems'
import type { GovernanceScene, GovernanceStep } from './vocabulary'

type Run = GovernanceStep<
  'Scheduler.Dispatched' | 'Scheduler.CallUnavailable' | 'Democracy.Executed' | 'Democracy.PreimageMissing'
>

/** Finds the approved referenda among what the runtime ran by itself. */
export async function readEnactments(scene: GovernanceScene): Promise<void> {
  const runs = scene.steps(
    'Scheduler.Dispatched',
    'Scheduler.CallUnavailable',
    'Democracy.Executed',
    'Democracy.PreimageMissing',
  )
  runs.forEach((run, place) => {
    const task = taskIn(run)
    // Early Democracy reports the call's outcome itself, and the scheduler then reports that it ran Democracy.
    if (runs[place + 1] && task !== null && taskIn(runs[place + 1]) === task) return
    const report = place > 0 && task !== null && taskIn(runs[place - 1]) === task ? runs[place - 1] : run
    if (task !== null)
      enact(scene, task, {
        firstEvent: firstEventOf(scene, report),
        event: run.event!,
        success: 'result' in report.args && report.args.result,
      })
  })
}

/** A call's events follow the report of whatever the runtime ran by itself before. */
function firstEventOf({ block, runtime }: GovernanceScene, run: Run): number {
  const kinds = runnersOf(runtime).events
  const isBoundary = ({ name, extrinsicIndex }: Event) =>
    extrinsicIndex !== run.extrinsic || ['scheduler', 'democracy', 'messages'].includes(kinds.get(name) ?? '')
  return (block.events.findLast((event) => event.index < run.event! && isBoundary(event))?.index ?? -1) + 1
}

function taskIn({ args }: Run): string | null {
  if ('index' in args) return taskOf('DEMOCRACY', args.index)
  return args.id && paddedTask(args.id)
}

function enact(scene: GovernanceScene, task: string, run: Fields<'Enactment'> & { event: number }): void {
  scene.revise(async (tables) => {
    // A fellowship's referendum has the task of the public one with its index, so only the first success counts.
    const referendum = (await tables.find('Referendum', { task })).find(({ enacted }) => !enacted)
    if (!referendum) return
    tables.update('Referendum', referendum, { enactedHeight: scene.height, enacted: run.success })
    addStep(scene, tables, referendum, run.success ? 'ENACTED' : 'ENACTMENT_FAILED', run.event)
    tables.add('Enactment', scene.id(run.event), { ...scene.now, ...run, referendum: { id: referendum.id } })
  })
}
