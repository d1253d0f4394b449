import type { Runtime } from '@subsquid/substrate-runtime'

/** Works something out once for each runtime, and lets it go with the runtime. */
export function perRuntime<Value>(create: (runtime: Runtime) => Value): (runtime: Runtime) => Value {
  const values = new WeakMap<Runtime, Value>()
  return (runtime) => {
    let value = values.get(runtime)
    if (value === undefined) values.set(runtime, (value = create(runtime)))
    return value
  }
}
