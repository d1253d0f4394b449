import { Link } from 'wouter'

interface TabsProps<Name> {
  label: string
  names: readonly Name[]
  current?: Name
  pathOf(name: Name): string
}

export function Tabs<Name extends string>({ label, names, current, pathOf }: TabsProps<Name>) {
  return (
    <nav className="tabs" aria-label={label}>
      {names.map((name) => (
        <Link key={name} href={pathOf(name)} aria-current={name === current ? 'page' : undefined}>
          {name}
        </Link>
      ))}
    </nav>
  )
}
