import { Counter, Gauge } from 'prom-client'
import { metrics } from '../metrics'

export const waitingGauge = new Gauge({
  name: 'metasave_reactions_waiting',
  help: 'Deliveries in the outbox that are neither done nor given up.',
  labelNames: ['rule'],
  registers: [metrics],
})

export const deadGauge = new Gauge({
  name: 'metasave_reactions_dead',
  help: 'Dead letters: deliveries that were given up.',
  labelNames: ['rule'],
  registers: [metrics],
})

export const attemptCounter = new Counter({
  name: 'metasave_reaction_attempts_total',
  help: 'Attempts at a delivery, by outcome: delivered, superseded, failed or dead.',
  labelNames: ['rule', 'outcome'],
  registers: [metrics],
})
