import { Json } from '../../parts/figures'
import { Entities } from '../../parts/listing'
import { Facts, Panel } from '../../parts/page'
import type { Kind } from '../../parts/thing-page'
import type { Preimage } from './call'
import { Motions } from './motions'
import { NamedLink, preimageNamed } from './names'
import { under } from './pages'
import { Proposals } from './proposals'
import { Referenda } from './referenda'

const Call = ({ call }: Preimage) =>
  call ? <code>{call}</code> : <span className="muted">Its bytes are not known, or are no call</span>

export function Preimages() {
  return (
    <Entities<Preimage>
      title="Preimages"
      of="Preimage.preimages"
      orderBy="id_ASC"
      select="id call"
      empty="No proposed call is indexed."
      columns={{ Preimage: (preimage) => <NamedLink to={preimageNamed(preimage)} />, Call }}
    />
  )
}

function Details(preimage: Preimage) {
  const where = { preimage: { id_eq: preimage.id } }
  return (
    <>
      <Panel title="Proposed call">
        <Facts
          of={{
            Hash: <code className="wrapped">{preimage.id}</code>,
            Call: <Call {...preimage} />,
            Arguments: preimage.args != null && <Json value={preimage.args} isOpen />,
          }}
        />
      </Panel>
      <Referenda where={where} empty={null} />
      <Proposals where={where} empty={null} />
      <Motions where={where} empty={null} />
    </>
  )
}

export const PREIMAGE: Kind<Preimage> = {
  noun: 'Preimage',
  above: under('Preimages'),
  query: 'query Preimage($id: String!) { found: preimageById(id: $id) { id call args } }',
  idOf: (typed) => typed.toLowerCase(),
  named: preimageNamed,
  Details,
}
