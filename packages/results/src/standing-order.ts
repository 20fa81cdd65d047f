import { compareText } from '@polarstream/core'
import { countAddedFields, type LocationResult } from '@polarstream/schemas'

const kindOf = (value: unknown) => (value === null ? 'null' : Number.isNaN(value) ? 'NaN' : typeof value)

/** A total order on the values that messages hold; 0 only for equal ones. */
function compareContent(a: unknown, b: unknown): number {
  if (Object.is(a, b)) return 0
  if (kindOf(a) !== kindOf(b)) return compareText(kindOf(a), kindOf(b))
  if (typeof a !== 'object') return (a as number) < (b as number) || (Object.is(a, -0) && b === 0) ? -1 : 1
  if (Array.isArray(a) || a instanceof Uint8Array) {
    const other = b as ArrayLike<unknown>
    let order = a.length - other.length
    for (let i = 0; order === 0 && i < a.length; i++) order = compareContent(a[i], other[i])
    return order
  }
  for (const key of Object.keys(a as object).sort()) {
    const order = compareContent((a as Record<string, unknown>)[key], (b as Record<string, unknown>)[key])
    if (order !== 0) return order
  }
  return 0
}

const STATUS_RANK = { failed: 0, partial: 1, complete: 2 }

/**
 * Above 0 if `a` replaces `b` as the result of a location: the later take, then its later revision, then more data.
 * Of two results from the same data, that of the newer computation wins, and then the one with more fields filled.
 * Other ties go by content, so the order of arrival never decides. Pictures come last, as some readers drop them.
 */
export function standingOrder(a: LocationResult, b: LocationResult): number {
  return (
    a.take.take - b.take.take ||
    a.take.revision - b.take.revision ||
    a.snapshots - b.snapshots ||
    a.sweeps - b.sweeps ||
    a.computationVersion - b.computationVersion ||
    STATUS_RANK[a.status] - STATUS_RANK[b.status] ||
    compareFromSameData(a, b)
  )
}

function compareFromSameData(a: LocationResult, b: LocationResult): number {
  const order = compareContent({ ...a, pictures: null }, { ...b, pictures: null })
  if (order === 0) return compareContent(a.pictures, b.pictures)
  return countAddedFields('LocationResult', a) - countAddedFields('LocationResult', b) || order
}
