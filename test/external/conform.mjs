// The independent check as a process of its own, with options that its command lacks: node conform.mjs RECORDING JSON
import { pathToFileURL } from 'node:url'
import { outside } from './outside.mjs'

const { conform } = await import(pathToFileURL(outside('conformance.mjs')).href)
console.log(await conform(process.argv[2], JSON.parse(process.argv[3])).catch((error) => error.message))
process.exit()
