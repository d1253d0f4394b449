// TLS to PostgreSQL, from the URL's parameters and Subsquid's variables together.
import { createSecureContext } from 'node:tls'
import { messageOf, UserError } from '../errors'
import type { PostgresSettings } from '../store/postgres'
import { readTextFile } from '../text-file'
import { variable } from './variables'

const PARAMETER = /^(ssl|sslmode|sslrootcert|sslcert|sslkey)=/
/** `pg` takes these for `verify-full`, and says so in a long warning. */
const ALIAS = /(?<=[?&]sslmode=)(prefer|require|verify-ca)(?=&|$)/

function isOn(name: string): boolean | undefined {
  const value = variable(name)
  if (value === undefined) return undefined
  if (/^(true|1|yes|on)$/i.test(value)) return true
  if (/^(false|0|no|off)$/i.test(value)) return false
  throw new UserError('BAD_SETTING', `${name}: expected true or false.`)
}

const readPem = (file?: string | null) => (file ? readTextFile(file, 'BAD_SETTING') : undefined)
const pemVariable = (name: string) => variable(name) ?? readPem(variable(`${name}_FILE`))

function checkPair(cert?: string, key?: string): void {
  try {
    createSecureContext({ cert, key })
  } catch (error) {
    const message = `DB_SSL_CERT and DB_SSL_KEY: expected a certificate and its key, in PEM (${messageOf(error)}).`
    throw new UserError('BAD_SETTING', message)
  }
}

export function withTls(url: string): PostgresSettings {
  const [, address, search] = /^([^?]*)\??(.*)$/s.exec(url)!
  const parameters = new URLSearchParams(search)
  const mode = parameters.get('sslmode')
  const asGiven = parameters.has('uselibpqcompat') ? url : url.replace(ALIAS, 'verify-full')
  const isWanted = isOn('DB_SSL')
  if (isWanted === false || mode === 'disable') return { url: asGiven }

  const [ca, cert, key] = ['DB_SSL_CA', 'DB_SSL_CERT', 'DB_SSL_KEY'].map(pemVariable)
  const isVerified = isOn('DB_SSL_REJECT_UNAUTHORIZED')
  const isInUrl = search.split('&').some((parameter) => PARAMETER.test(parameter))
  // Whoever names a certificate expects TLS, and must not get a connection in the clear.
  if (!isWanted && !isInUrl && !ca && !cert && !key) return { url }
  if (isInUrl && !ca && !cert && !key && isVerified === undefined) return { url: asGiven }

  const ssl = {
    ca: readPem(parameters.get('sslrootcert')) ?? ca,
    cert: readPem(parameters.get('sslcert')) ?? cert,
    key: readPem(parameters.get('sslkey')) ?? key,
    rejectUnauthorized: isVerified ?? mode !== 'no-verify',
  }
  checkPair(ssl.cert, ssl.key)
  // Any of those parameters makes `pg` drop the options that it is given beside the URL.
  const others = search.split('&').filter((parameter) => parameter && !PARAMETER.test(parameter))
  return { url: others.length > 0 ? `${address}?${others.join('&')}` : address, ssl }
}
