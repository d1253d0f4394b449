// Cuts text to so many UTF-16 units, or to one fewer where the cut would leave half of a character, such as an emoji.

export const startOfText = (text: string, most: number) => text.slice(0, most).replace(/[\ud800-\udbff]$/, '')

export const endOfText = (text: string, most: number) => text.slice(-most).replace(/^[\udc00-\udfff]/, '')

/** With `…` in place of what is left out. */
export const cutText = (text: string, most: number) => (text.length > most ? `${startOfText(text, most)}…` : text)
