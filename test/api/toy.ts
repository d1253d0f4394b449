// A small API whose events and failures a test commands, behind the real server.
import 'reflect-metadata'
import { EventEmitter, once } from 'node:events'
import { join } from 'node:path'
import { Arg, Ctx, Field, Int, Mutation, ObjectType, Query, Resolver, Root, Subscription } from 'type-graphql'
import { startServer } from '../../src/api/server'
import { apiSettings, limitSettings, type ApiSettings, type LimitSettings } from '../../src/api/settings'
import { UserError } from '../../src/errors'
import type { Route } from '../../src/request/route'
import type { Context } from '../../src/request/context'
import { AddressScalar, CursorScalar, GameIdScalar, KeyScalar } from '../../src/graphql/scalars'
import type { Database } from '../../src/store/sql'
import { SquidStatusResolver } from '../../src/subjects/status/api/squid-status'

@ObjectType('Blob', { simpleResolvers: true })
class ToyBlob {
  @Field(() => Int) size!: number

  constructor(
    size: number,
    private readonly toy?: Toy,
  ) {
    this.size = size
  }

  @Field(() => String) hex!: string
  @Field(() => ToyBlob) inner!: ToyBlob
}
Object.defineProperties(ToyBlob.prototype, {
  hex: {
    get() {
      if (this.toy) this.toy.viewsMade++
      return Buffer.alloc(this.size, 0xab).toString('hex')
    },
  },
  inner: {
    get() {
      return this
    },
  },
})

@ObjectType({ simpleResolvers: true })
class Tick {
  @Field(() => CursorScalar) cursor!: string
  @Field(() => ToyBlob) blob!: ToyBlob
}

@ObjectType({ simpleResolvers: true })
class Parcel {
  @Field(() => String) contents!: Promise<string>
}

/** A log of ticks, which each subscriber reads at its own pace. */
export class Toy extends EventEmitter {
  log: (Tick | Error | null)[] = []
  subscribers = 0
  pulls = 0
  viewsMade = 0
  waiting = 0
  unready: string | null = null

  /** An error fails the subscriptions that reach it, and null completes them. */
  push(next: number | Error | null = 1): void {
    this.log.push(typeof next === 'number' ? { cursor: String(this.log.length), blob: new ToyBlob(next, this) } : next)
    this.setMaxListeners(0).emit('tick')
  }

  async *follow(from: number, signal: AbortSignal): AsyncGenerator<Tick> {
    this.subscribers++
    try {
      for (let index = from; ; index++) {
        while (index >= this.log.length) await once(this.setMaxListeners(0), 'tick', { signal })
        const tick = this.log[index]
        if (tick === null) return
        if (tick instanceof Error) throw tick
        this.pulls++
        yield tick
      }
    } finally {
      this.subscribers--
    }
  }
}

type ToyContext = Context & { toy: Toy }

@Resolver()
class ToyResolver {
  @Query(() => String)
  echo(
    @Arg('address', () => AddressScalar, { nullable: true }) address: unknown,
    @Arg('game', () => GameIdScalar, { nullable: true }) game: unknown,
    @Arg('keys', () => [KeyScalar], { nullable: true }) keys: unknown,
    @Arg('count', () => Int, { defaultValue: 1 }) count: unknown,
  ): string {
    return JSON.stringify({ address, game, keys, count })
  }

  @Query(() => [ToyBlob])
  blobs(
    @Arg('size', () => Int, { defaultValue: 1 }) size: number,
    @Arg('first', () => Int, { defaultValue: 1 }) first: number,
    @Ctx() { toy }: ToyContext,
  ): ToyBlob[] {
    return Array.from({ length: first }, () => new ToyBlob(size, toy))
  }

  @Query(() => String, { nullable: true })
  fail(@Arg('foreseen', () => Boolean) isForeseen: boolean): string {
    throw isForeseen ? new UserError('NO_SUCH_TOY', 'There is no such toy.') : new Error('password=hunter2 at /srv/app')
  }

  @Query(() => String)
  async wait(@Ctx() { toy, signal }: ToyContext): Promise<string> {
    toy.waiting++
    await once(toy, 'tick', { signal }).finally(() => toy.waiting--)
    return 'woken'
  }

  @Query(() => Parcel)
  parcel(): Parcel {
    return { contents: Promise.resolve('a kite') }
  }

  @Mutation(() => Int)
  tick(@Ctx() { toy }: ToyContext): number {
    toy.push()
    return toy.log.length
  }

  @Subscription(() => Tick, {
    subscribe: ({ args, context }) => {
      const { toy, signal } = context as ToyContext
      if (args.after === 'old') throw new UserError('CURSOR_EXPIRED', 'That cursor has expired.')
      return toy.follow(args.after == null ? toy.log.length : Number(args.after) + 1, signal)
    },
  })
  ticks(@Root() tick: Tick, @Arg('after', () => CursorScalar, { nullable: true }) _after: string): Tick {
    return tick
  }
}

export const TOY = {
  name: 'toy',
  resolvers: [SquidStatusResolver, ToyResolver],
  pointReads: ['squidStatus'],
  entities: { file: join(__dirname, 'toy.graphql') },
}

export interface ToyOptions {
  toy?: Toy
  database?: Database
  host?: string
  port?: number
  api?: Partial<ApiSettings>
  limits?: Partial<LimitSettings>
  routes?: Route[]
}

export async function startToy({
  toy = new Toy(),
  database,
  host = '127.0.0.1',
  port = 0,
  ...options
}: ToyOptions = {}) {
  const [api, limits] = [apiSettings.parse(options.api ?? {}), limitSettings.parse(options.limits ?? {})]
  const context = { toy, database, api, limits, readiness: async () => toy.unready } as unknown as Context
  const server = await startServer({ context, host, port, api, limits, routes: options.routes, served: [TOY] })

  const post = (body: unknown, headers: Record<string, string> = {}, signal?: AbortSignal) =>
    fetch(`${server.url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: typeof body === 'string' ? body : JSON.stringify(body),
      signal,
    })
  const ask = async (query: string, variables?: object): Promise<any> => (await post({ query, variables })).json()
  return { ...server, port: Number(new URL(server.url).port), toy, post, ask }
}

export type ToyServer = Awaited<ReturnType<typeof startToy>>
