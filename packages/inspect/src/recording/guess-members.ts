// What the members of a cell or struct array are: snapshots, elements, azimuths or locations.
import { toDb } from '@polarstream/core'
import type { DataFile } from '@polarstream/formats'
import { LIMITS } from '@polarstream/schemas'
import { type Family, familiesOf, isPairLabel, leafOf } from '../families.ts'
import { correlation, median, sizeOf, sum } from '../numbers.ts'
import { type Found, findValues, realValues, type Values } from '../side-values.ts'
import { AZIMUTHS } from './guess-axes.ts'

/** For each slot of the family, its placeholders; or `LOCATION`, where each value is a location of its own. */
export interface MemberGuess {
  roles: string[]
  azimuths?: Found
}

export const LOCATION = 'location'
const PLACE = /^(?:[xy]|pos|position|loc|location|dist|distance|lat|lon)[a-z]*$/
/** More members than this, each of them one response, are repeats even if they differ. */
const MANY_MEMBERS = 12
const MOST_ANTENNAS = 8

/** A field beside the responses that has one number for each member, as `runs(n).az` has beside `runs(n).h`. */
async function fieldBeside(file: DataFile, family: Family, slot: number, pattern: RegExp): Promise<Found | undefined> {
  const scalars = familiesOf(
    file.variables.filter((info) => !info.unreadable && sizeOf(info) <= 3 && pattern.test(leafOf(info.name))),
  )
  const labels = String(family.slots[slot])
  const field = scalars.find(
    ({ literals, slots }) =>
      slot === 0 && literals[0] === family.literals[0] && slots.length === 1 && String(slots[0]) === labels,
  )
  if (!field) return undefined
  const numbers = []
  for (const { info } of field.members) numbers.push((await realValues(file, info.name))?.[0] ?? Number.NaN)
  return new Set(numbers).size > 1
    ? { name: `${leafOf(field.members[0].info.name)} of each member`, numbers }
    : undefined
}

/** Whether the members have much the same delay profile, at much the same level. */
function lookAlike(profiles: Float64Array[]): boolean {
  const levelsDb = profiles.map((powers) => toDb(sum(powers)))
  const likeness = profiles.slice(1).map((powers, at) => correlation(powers, profiles[at]))
  return median(likeness) > 0.8 && Math.max(...levelsDb) - Math.min(...levelsDb) < 10
}

const roleByName = (before: string): string | undefined =>
  [
    ['{azimuth}', /(?<![a-z])(?:az|azi|azimuth|angle|phi)_?$/i],
    ['{elevation}', /(?<![a-z])(?:elev|elevation|tilt)_?$/i],
    ['{element}', /(?<![a-z])(?:ant|antenna|elem|element)s?[_{(]?$/i],
    ['{snapshot}', /(?<![a-z])(?:snap|snapshot|rep|frame|packet|sweep)s?[_{(]?$/i],
    [LOCATION, /(?<![a-z])(?:pos|position|loc|location|stop|point|site|capture)s?[_{(]?$/i],
  ].find(([, pattern]) => (pattern as RegExp).test(before))?.[0] as string | undefined

/** `profiles` are the delay profiles of some members, and `delayIndex` their axis of delay. */
export async function guessMembers(
  file: DataFile,
  family: Family,
  values: Values,
  delayIndex: number,
  profiles: Float64Array[],
): Promise<MemberGuess> {
  const { members, slots, literals } = family
  const guess: MemberGuess = { roles: [] }
  const shapes = members.map(({ info }) => info.shape)
  const sameLength = shapes.every(
    (shape) => shape.length === shapes[0].length && shape[delayIndex] === shapes[0][delayIndex],
  )
  const others = shapes[0].filter((size, axis) => axis !== delayIndex && size > 1)
  const numbered = slots.filter(([label]) => !isPairLabel(label)).length

  async function roleOf(slot: number): Promise<string> {
    const labels = slots[slot]
    if (isPairLabel(labels[0])) return '{txPol}{rxPol}'
    if (!sameLength) return LOCATION
    // numpy.save appends the blocks of one recording.
    if (file.format === 'NumPy .npy') return '{snapshot}'
    const named = roleByName(literals[slot])
    if (named) return named
    const consecutive = labels.every((label, at) => Number(label) === Number(labels[0]) + at)
    const azimuths =
      consecutive && ((await fieldBeside(file, family, slot, AZIMUTHS)) ?? findValues(values, AZIMUTHS, labels.length))
    if (azimuths && !guess.azimuths && new Set(azimuths.numbers).size === labels.length) {
      guess.azimuths = azimuths
      return '{azimuthIndex}'
    }
    const innermost = numbered > 1 && slot === slots.length - 1
    if (
      innermost &&
      consecutive &&
      others.length === 0 &&
      labels.length <= Math.min(64, LIMITS.elements) &&
      labels.length <= Math.max(MOST_ANTENNAS, slots[0].length)
    )
      return '{element}'
    if (await fieldBeside(file, family, slot, PLACE)) return LOCATION
    if (others.some((size) => size > MOST_ANTENNAS)) return LOCATION
    if (numbered > 1) return innermost || slots[slots.length - 1].length <= MOST_ANTENNAS ? '{snapshot}' : LOCATION
    // Members with an axis of their own are packets from several antennas only if there are many.
    const repeats =
      others.length === 0
        ? lookAlike(profiles) || labels.length > MANY_MEMBERS
        : lookAlike(profiles) && labels.length > MANY_MEMBERS
    return repeats ? '{snapshot}' : LOCATION
  }

  for (const slot of slots.keys()) {
    const role = await roleOf(slot)
    guess.roles.push(guess.roles.includes(role) ? LOCATION : role)
  }
  return guess
}
