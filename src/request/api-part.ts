import type { Route } from './route'

/** What one subject adds to the API by hand. */
export interface ApiPart {
  /** type-graphql resolver classes. */
  resolvers?: (new (...dependencies: never[]) => object)[]
  routes?: Route[]
}

export interface EntitySource {
  /** A file of entities in Subsquid's dialect of GraphQL, or a folder of them. */
  file: string
}

/** A subject as the API sees it. */
export interface Served extends ApiPart {
  name: string
  entities?: EntitySource
}
