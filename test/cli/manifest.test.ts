import { readFileSync } from 'node:fs'
import { Manifest } from '@subsquid/manifest'
import { expect, test } from 'vitest'
import { packagePath } from '../../src/package'
import { runCommand } from '../support/command'

test("squid.yaml passes Subsquid's validator, and names commands that exist", async () => {
  const { error, value } = Manifest.parse(readFileSync(packagePath('squid.yaml'), 'utf8'))
  expect(error).toBeUndefined()
  const { processor, api } = value!.deploy!
  for (const [, main, ...args] of [processor![0].cmd, api!.cmd]) {
    const help = await runCommand([...args, '--help'], { main: packagePath(main) })
    expect(help.stdout).toContain(`Usage: metasave ${args[0]}`)
  }
})
