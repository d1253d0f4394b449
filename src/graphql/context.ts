import type { Database } from '../store/sql'

export interface Context {
  database: Database
}
