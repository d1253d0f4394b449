import { VERSION } from '../../package'
import { INPUTS, type InputName } from './inputs'
import { QUESTIONS, type Question } from './questions'

const json = (description: string, schema: string) => ({
  description,
  content: { 'application/json': { schema: { $ref: `#/components/schemas/${schema}` } } },
})

function parameter(name: InputName, required: boolean): object {
  return { name, in: 'query', required, description: `Must be ${INPUTS[name].expected}.`, schema: INPUTS[name].schema }
}

function ofServer(path: string, summary: string): [string, object] {
  return [`/api/${path}`, { get: { operationId: path, summary, responses: { 200: json('The answer.', 'Result') } } }]
}

function ofNode(path: string, { summary, needs = [], takes = [] }: Question): [string, object] {
  const get = {
    operationId: path.replaceAll('/', '_'),
    summary,
    parameters: [
      { $ref: '#/components/parameters/websocket' },
      ...needs.map((name) => parameter(name, true)),
      ...takes.map((name) => parameter(name, false)),
    ],
    responses: {
      200: json("The answer, in polkadot.js's toJSON() form.", 'Result'),
      400: json('An input is missing or bad, the node is not configured, or the chain lacks the pallet.', 'Error'),
      502: json('The node failed.', 'Error'),
    },
  }
  return [`/api/${path}`, { get }]
}

/** Made from the table that serves the routes, so that the two cannot part. */
export function openApiDocument(): object {
  return {
    openapi: '3.1.0',
    info: {
      title: 'Metasave monitoring routes',
      version: VERSION,
      description: "The Polkadot API Server's routes. Each asks one configured node at its head, with no failover.",
    },
    paths: Object.fromEntries([
      ofServer('pingApi', '"pong", while this server runs.'),
      ofServer('getConnectionsList', 'The configured endpoints, without credentials.'),
      ...Object.entries(QUESTIONS).map(([path, question]) => ofNode(path, question)),
    ]),
    security: [{}, { apiKey: [] }],
    components: {
      securitySchemes: { apiKey: { type: 'http', scheme: 'bearer', description: 'Needed where [api] keys is set.' } },
      parameters: {
        websocket: {
          name: 'websocket',
          in: 'query',
          description: 'The URL of a configured endpoint. Left out, it is the first.',
          schema: { type: 'string' },
        },
      },
      schemas: {
        Result: { type: 'object', required: ['result'], properties: { result: {} } },
        Error: { type: 'object', required: ['error'], properties: { error: { type: 'string' } } },
      },
    },
  }
}
