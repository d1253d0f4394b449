// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work on a fresh clone.
import { run } from './run.mjs'
import { buildAfresh, changedAt, isBuildStale } from './staleness.mjs'

// npm writes its two lock files moments apart.
if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json') - 5000) {
  console.error('Installing dependencies…')
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--loglevel=error'], { shell: process.platform === 'win32' })
}
if (isBuildStale()) buildAfresh()
