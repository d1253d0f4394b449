/**
 * V8's flags for the processes of `npm test`. Most end before optimized code has paid for its compiling, which would
 * take a quarter of their processor time. The checks in test/external run without these, as users do.
 */
export const SHORT_LIVED = ['--no-opt', '--wasm-tiering-budget=2000000000']
