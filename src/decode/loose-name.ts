/** Makes `WorldDataMap`, `worldDataMap` and `WORLD_DATA_MAP` one name, since each client library has its own habit. */
export function looseName(name: string): string {
  return name.replaceAll('_', '').toLowerCase()
}
