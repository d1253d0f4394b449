import { setFields, useFields } from '../data/url-fields'

/** One of a few words, kept in the URL as `?name=`, and the buttons that choose it. The first is the default. */
export function useChoice<Word extends string>(name: string, words: Word[]) {
  const given = useFields().get(name)
  const chosen = words.find((word) => word.toLowerCase() === given) ?? words[0]
  const buttons = (
    <span className="choices">
      {words.map((word) => (
        <button key={word} aria-pressed={word === chosen} onClick={() => setFields({ [name]: word.toLowerCase() })}>
          {word}
        </button>
      ))}
    </span>
  )
  return [chosen, buttons] as const
}
