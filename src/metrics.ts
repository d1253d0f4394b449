import { Registry } from 'prom-client'

/** The process's own metrics, served at `/metrics`. Each module declares those that it counts. */
export const metrics = new Registry()
