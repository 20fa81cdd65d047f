// Wording that messages, the terminal and the pages share.

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`

/** The first `listed` names, and how many more there are. */
export function firstOf(names: readonly string[], listed: number): string {
  return names.slice(0, listed).join(', ') + (names.length > listed ? ` and ${names.length - listed} more` : '')
}
