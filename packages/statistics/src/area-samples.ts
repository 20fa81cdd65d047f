import { mergedSamples, type Sample } from './sample.ts'

const GROUPS = 128

/** By FNV-1a, of whose bits the highest are mixed best. */
function groupOf(location: string): number {
  let hash = 0x811c9dc5
  for (let i = 0; i < location.length; i++) hash = Math.imul(hash ^ location.charCodeAt(i), 0x01000193)
  return Math.floor(((Math.imul(hash ^ (hash >>> 16), 0x85ebca6b) >>> 0) * GROUPS) / 2 ** 32)
}

/** A function in place of a sample saves its memory, and is called whenever the sample is needed. */
type Member = Sample | (() => Sample)

function byId(members: Map<string, Member>): Sample[] {
  const sorted = [...members.keys()].sort().map((id) => members.get(id) as Member)
  return sorted.map((member) => (typeof member === 'function' ? member() : member))
}

/**
 * The samples of the locations that count in one area. A large area keeps them merged in groups, chosen by id, so that
 * one more location costs the merging of one group. Sums run in the order of the ids: no history shows in them.
 */
export class AreaSamples {
  readonly #members = new Map<number, Map<string, Member>>()
  readonly #merged = new Map<number, Sample>()

  /** Null takes the location out. */
  set(location: string, sample: Member | null): void {
    const group = groupOf(location)
    const members = this.#members.get(group) ?? new Map()
    if (sample) members.set(location, sample)
    else members.delete(location)
    if (members.size > 0) this.#members.set(group, members)
    else this.#members.delete(group)
    this.#merged.delete(group)
  }

  /** Frees the merged groups. They are merged again when they are next needed. */
  dropCache(): void {
    this.#merged.clear()
  }

  /** What the bootstrap draws: the locations or, where they outnumber the groups, the groups. */
  units(): Sample[] {
    const groups = [...this.#members].sort(([a], [b]) => a - b)
    if (groups.reduce((sum, [, members]) => sum + members.size, 0) <= GROUPS) {
      return byId(new Map(groups.flatMap(([, members]) => [...members])))
    }
    return groups.map(([group, members]) => {
      const merged = this.#merged.get(group) ?? mergedSamples(byId(members))
      this.#merged.set(group, merged)
      return merged
    })
  }
}
