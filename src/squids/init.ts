import { lstatSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { UserError } from '../errors'
import { cannotWrite } from '../file-faults'
import { packagePath } from '../package'
import { printable } from '../printable'
import { generateModel } from './codegen'
import { ownSpecifier } from './own-specifier'

const TEMPLATE = packagePath('template')
/** npm leaves a file of the second name out of a package. */
const RENAMED: Record<string, string> = { gitignore: '.gitignore' }

/** Writes a working project into a folder, which is made if need be. Where anything is in the way it writes nothing. */
export function initProject(directory: string): void {
  const project = resolve(directory)
  const files = templateFiles()
  files.set('package.json', manifestFor(project, files.get('package.json')!))
  try {
    refuseToOverwrite(project, [...files.keys(), join('src', 'model')])
    for (const [name, content] of files) {
      mkdirSync(dirname(join(project, name)), { recursive: true })
      writeFileSync(join(project, name), content, { flag: 'wx' })
    }
  } catch (error) {
    throw error instanceof UserError ? error : cannotWrite(printable(project), error)
  }
  generateModel(project)
}

function templateFiles(): Map<string, string> {
  const names = readdirSync(TEMPLATE, { recursive: true, encoding: 'utf8' })
  const files = names.filter((name) => statSync(join(TEMPLATE, name)).isFile())
  return new Map(files.map((name) => [RENAMED[name] ?? name, readFileSync(join(TEMPLATE, name), 'utf8')]))
}

function refuseToOverwrite(project: string, names: string[]): void {
  const folders = [...new Set(names.map(dirname))]
  const isBlocked = (folder: string) =>
    statSync(join(project, folder), { throwIfNoEntry: false })?.isDirectory() === false
  const blocked = folders.find(isBlocked)
  if (blocked) throw new UserError('PROJECT_EXISTS', `${printable(join(project, blocked))} is a file, not a folder.`)

  const taken = names.filter((name) => lstatSync(join(project, name), { throwIfNoEntry: false }))
  if (taken.length === 0) return
  const message = `${printable(project)} already has ${taken.join(', ')}. Nothing was written: name a new folder.`
  throw new UserError('PROJECT_EXISTS', message)
}

function manifestFor(project: string, template: string): string {
  const manifest = JSON.parse(template) as { name: string; dependencies: Record<string, string> }
  // npm takes only these characters in a name.
  const words = basename(project)
    .toLowerCase()
    .match(/[a-z0-9]+/g)
  if (words) manifest.name = words.join('-').slice(0, 214)
  manifest.dependencies['metasave-indexer'] = ownSpecifier()
  return `${JSON.stringify(manifest, null, 2)}\n`
}
