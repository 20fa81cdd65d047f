import { compareText } from '@polarstream/core'

/** Puts its length before each run of digits, so that plain text order is the order of the numbers. */
const sortKey = (id: string) =>
  id.replace(/0*(\d+)/g, (_, digits: string) => `0${String.fromCharCode(digits.length)}${digits}`)

/** L2 before L10, the same in every locale. Later ids decide ties of earlier ones; 7 and 007 stay apart. */
export function naturallySorted<T>(items: Iterable<T>, idsOf: (item: T) => string[]): T[] {
  const keyed = Array.from(items, (item) => ({ item, keys: idsOf(item).flatMap((id) => [sortKey(id), id]) }))
  keyed.sort((a, b) => a.keys.reduce((order, key, i) => order || compareText(key, b.keys[i]), 0))
  return keyed.map(({ item }) => item)
}
