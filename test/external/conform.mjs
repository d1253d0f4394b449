// The independent check as a process of its own, with options that its command lacks: node conform.mjs RECORDING JSON
import { conform } from '../../../shared/conformance.mjs'

console.log(await conform(process.argv[2], JSON.parse(process.argv[3])).catch((error) => error.message))
process.exit()
