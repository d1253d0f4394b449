import type { Sql } from '../../store/sql'

export interface SquidState {
  name: string
  /** Of its tables. */
  schema: string
  height: number | null
  state: 'FOLLOWING' | 'CATCHING_UP' | 'FAILED' | 'STOPPED'
  error: string | null
  failedHeight: number | null
  missedBlocks: number
}

export function readStates(sql: Sql): Promise<SquidState[]> {
  return sql.prepared<SquidState>(
    `select name, schema, height, error, failed_height as "failedHeight", missed_blocks as "missedBlocks",
       case when not is_running then 'STOPPED' when error is not null then 'FAILED'
         when height = (select max(height) from store.blocks) then 'FOLLOWING' else 'CATCHING_UP' end as state
     from store.squids order by name collate "C"`,
  )
}
