import type { ApiPart } from '../request/route'

export const savesApi: ApiPart = {
  resolvers: [],
  routes: [
    {
      method: 'GET',
      path: /^\/api\/saves\/([^/]+)\/([^/]+)\/([^/]+)\/(blob|cover)$/,
      handle: async (call) => (await import('./download.js')).download(call),
    },
  ],
}
