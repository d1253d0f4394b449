/** Letters that every compiler's tables know: Latin, Greek, Cyrillic, kana, Chinese and Hangul. None is invisible. */
const WORD = /[A-Za-z\dΑ-ΡΣ-Ωα-ωА-яぁ-ゔァ-ヺー一-龥가-힣]+/gu
/** C# refuses an identifier of more than 512 characters, and a nested type's name holds those of its parents. */
const LONGEST = 100

/** A stranger's text as words with capitals. No keyword of TypeScript or C# starts with one. */
export function pascalCase(text: string, whenEmpty: string): string {
  const unaccented = text.replace(/\p{Script=Latin}/gu, (letter) => letter.normalize('NFKD').replace(/\p{M}/gu, ''))
  const words = (unaccented.match(WORD) ?? []).map((word) => {
    const rest = /[a-z]/.test(word) ? word.slice(1) : word.slice(1).replace(/[A-Z]/g, (each) => each.toLowerCase())
    return word[0].toUpperCase() + rest
  })
  return words.join('').slice(0, LONGEST).replace(/^\d/, '_$&') || whenEmpty
}

export const camelCase = (pascal: string) => pascal[0].toLowerCase() + pascal.slice(1)

/** The identifiers of one scope. One that is taken gets `_2`, `_3` and so on, which no text turns into. */
export class Names {
  private readonly taken: Set<string>

  constructor(reserved: string[] = []) {
    this.taken = new Set(reserved)
  }

  claim(wanted: string): string {
    const start = wanted.slice(0, LONGEST)
    let name = start
    for (let count = 2; this.taken.has(name); count++) name = `${start}_${count}`
    this.taken.add(name)
    return name
  }
}
