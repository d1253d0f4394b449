import { readFileSync } from 'node:fs'
import { parse } from 'yaml'
import { packagePath } from '../../src/package'

const read = (file: string) => readFileSync(packagePath('monitoring', file), 'utf8')

/** Each PromQL query that we ship, with the text that shows its labels. */
export const alerts: { name: string; expr: string; shown: string }[] = parse(read('alerts.yml')).groups.flatMap(
  (group: any) =>
    group.rules.map((rule: any) => ({ name: rule.alert, expr: rule.expr, shown: rule.annotations.summary })),
)

export const panels: typeof alerts = JSON.parse(read('dashboard.json')).panels.flatMap((panel: any) =>
  (panel.targets ?? []).map((target: any) => ({
    name: panel.title,
    expr: target.expr.replaceAll('$__rate_interval', '5m').replaceAll('$instance', '.*'),
    shown: target.legendFormat,
  })),
)
