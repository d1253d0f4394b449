import type { ReactNode } from 'react'
import { matchRoute, useLocation, useRouter } from 'wouter'
import { useFields, writeFields } from '../data/url-fields'
import { URL_FORMS } from '../data/url-forms'
import { cutTo, visible } from './bytes'
import { Page } from './page'

const QUOTED = 80

/** Shows a view only if its URL can be read, and else says which part cannot. */
export function WellFormed({ children }: { children: ReactNode }) {
  const { parser } = useRouter()
  const [path] = useLocation()
  const fields = useFields()
  for (const [pattern, forms] of Object.entries(URL_FORMS)) {
    const [matches, parts] = matchRoute<Record<string, string>>(parser, pattern, path)
    for (const [name, { fits, wanted }] of matches ? Object.entries(forms) : []) {
      const text = parts![name] ?? fields.get(name)
      if (!text || fits(text)) continue
      return (
        <Page title="Malformed URL">
          <div className="failure" role="alert">
            <p>
              “<bdi>{visible(cutTo(QUOTED, text))}</bdi>” is not {wanted}.
            </p>
            {!parts![name] && <button onClick={() => writeFields({ [name]: undefined })}>Leave it out</button>}
          </div>
        </Page>
      )
    }
  }
  return children
}
