/** V8 renamed this setting after Node.js 20. Each is thirty times its default. */
const OPTIMIZE_LATE = process.version.startsWith('v20.')
  ? '--interrupt-budget=2000000'
  : '--invocation-count-for-turbofan=90000'

/**
 * V8's flags for the tests' processes, in which most code is done with before optimizing it has paid. That would take a
 * quarter of their processor time. The checks of the package, of conformance and of the stock squid run the command
 * without these, as users do.
 */
export const SHORT_LIVED = [OPTIMIZE_LATE, '--wasm-tiering-budget=2000000000']
