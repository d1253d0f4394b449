// What is slow to make is kept between runs, outside the source.
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'

export const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'metasave-bench')

/**
 * Gives the folder that `fill` has filled from these `inputs`, in this run or an earlier one. It takes the place of
 * what other inputs gave under that name, and of what an interrupted run left.
 */
export async function cachedFolder(name, inputs, fill) {
  const key = createHash('sha256').update(JSON.stringify(inputs)).digest('hex').slice(0, 12)
  const parent = join(CACHE, name)
  const folder = join(parent, key)
  if (existsSync(folder)) return folder
  console.error(`Making ${name} in ${CACHE}…`)
  mkdirSync(parent, { recursive: true })
  const draft = mkdtempSync(join(parent, 'draft-'))
  try {
    await fill(draft)
    renameSync(draft, folder)
  } catch (error) {
    rmSync(draft, { recursive: true, force: true })
    // Unless another run has made it meanwhile.
    if (!existsSync(folder)) throw error
  }
  for (const other of readdirSync(parent))
    if (other !== key) rmSync(join(parent, other), { recursive: true, force: true })
  return folder
}
