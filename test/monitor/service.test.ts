import { expect, it, onTestFinished } from 'vitest'
import { metrics } from '../../src/metrics'
import '../../src/reactions/reacting'
import '../../src/squids/api/gauges'
import { captureLog, eventually, nodeOf } from '../chain/following'
import { startTestService } from '../support/service'
import { alerts, panels } from './shipped-queries'

it('serves the routes under start, and every metric and label that the dashboard and the alerts use', async () => {
  const node = await nodeOf('studio', { from: 30 })
  captureLog()
  const service = await startTestService({ rpc: node.url })
  onTestFinished(() => service.close())
  await service.reach(node.heads)
  const get = (path: string) => fetch(service.url + path)
  expect(await (await get('/api/query/staking/activeEra')).json()).toMatchObject({ result: { index: 1 } })
  await eventually(async () => expect(await (await get('/metrics')).text()).toContain('chain_current_era{'))

  const text = await (await get('/metrics')).text()
  const labelsByName = new Map<string, string[]>()
  for (const [, name, type] of text.matchAll(/^# TYPE (\w+) (\w+)/gm)) {
    const { labelNames } = metrics.getSingleMetric(name) as unknown as { labelNames: string[] }
    if (type !== 'histogram') labelsByName.set(name, labelNames)
    else for (const part of ['bucket', 'count', 'sum']) labelsByName.set(`${name}_${part}`, [...labelNames, 'le'])
  }
  expect(alerts.length + panels.length).toBeGreaterThan(40)
  for (const { name, expr, shown } of [...alerts, ...panels]) {
    const used = expr.match(/\b(chain|metasave|sqd)_\w+/g)!
    expect(
      used.filter((metric) => !labelsByName.has(metric)),
      name,
    ).toEqual([])
    const known = ['instance', ...used.flatMap((metric) => labelsByName.get(metric)!)]
    const labels = [
      ...[...expr.matchAll(/(?:by|without|ignoring) \((.*?)\)/g)].flatMap(([, list]) => list.split(', ')),
      ...[...expr.matchAll(/(\w+)(?:=~|!=|=)"/g), ...shown.matchAll(/{{(?: \$labels\.)?(\w+)/g)].map(
        ([, label]) => label,
      ),
    ]
    expect(
      labels.filter((label) => !known.includes(label)),
      name,
    ).toEqual([])
  }
})
