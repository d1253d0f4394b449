/* global React, ReactDOM, GraphiQL, graphqlWs */
import { EXAMPLES } from './examples.mjs'

// The explorer links here with a view's query, and keeps the API key that it was given.
const linked = new URLSearchParams(location.hash.slice(1))
const apiKey = new URLSearchParams(location.search).get('apiKey') ?? sessionStorage.getItem('apiKey')

const fetcher = GraphiQL.createFetcher({
  url: '/graphql',
  headers: apiKey ? { 'x-api-key': apiKey } : {},
  enableIncrementalDelivery: false,
  wsClient: graphqlWs.createClient({
    url: `${location.origin.replace('http', 'ws')}/graphql`,
    connectionParams: { apiKey },
  }),
})

const tabs = linked.has('query')
  ? { query: linked.get('query'), variables: linked.get('variables'), storage: null }
  : { defaultTabs: EXAMPLES.map((query) => ({ query })) }

ReactDOM.createRoot(document.getElementById('root')).render(React.createElement(GraphiQL, { fetcher, ...tabs }))
