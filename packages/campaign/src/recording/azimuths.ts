// From rotator readings to the azimuths of a layout.

import { wrap, wrapSigned } from '@polarstream/core'
import { azimuthKey } from '@polarstream/schemas'
import { mismatch } from '../failures.ts'
import type { RecordingSpec, SounderSpec } from '../location.ts'
import { type Labels, labelNumber } from './name-pattern.ts'

/** A name may round its reading to one decimal. */
const NAME_TOLERANCE_DEG = 0.051

export interface AzimuthPlan {
  azimuthsDeg: number[]
  fullCircle: boolean
  /** The reading at an index of the azimuth axis of an array with these labels. */
  readingOf(labels: Labels, index: number): number
  /** The index in `azimuthsDeg` of a reading. */
  slotOf(readingDeg: number): number
  notes: string[]
}

const rounded = (deg: number) => Math.round(deg * 1e9) / 1e9 + 0
const grid = (startDeg: number, stepDeg: number, count: number) =>
  Array.from({ length: count }, (_, index) => rounded(startDeg + index * stepDeg))
const ascending = (values: number[]) => [...new Set(values)].sort((a, b) => a - b)

/** Puts distinct directions in clockwise order, starting after the widest gap, and judges whether they close. */
function arrange(directionsDeg: number[], stated: boolean | undefined) {
  const circle = directionsDeg.toSorted((a, b) => wrap(a, 360) - wrap(b, 360))
  const ends = [directionsDeg[0], directionsDeg.at(-1)]
  const gaps = circle.map((deg, index) => {
    const before = circle.at(index - 1) ?? deg
    return { index, widthDeg: rounded(wrap(deg - before, 360)), closing: ends.includes(deg) && ends.includes(before) }
  })
  const [widest, next] = gaps.sort((a, b) => b.widthDeg - a.widthDeg || Number(b.closing) - Number(a.closing))
  if (!next) return { azimuthsDeg: circle, fullCircle: false, widestStepDeg: 0, narrowestStepDeg: 0 }
  // A small hole inside the list is a skipped azimuth; one at its ends, or of a quarter turn, is the back of a sector.
  const open = widest.widthDeg > 1.5 * next.widthDeg && (widest.closing || widest.widthDeg >= 90)
  const fullCircle = stated ?? !open
  const first = fullCircle ? 0 : widest.index
  return {
    azimuthsDeg: [...circle.slice(first), ...circle.slice(0, first)],
    fullCircle,
    widestStepDeg: (fullCircle ? widest : next).widthDeg,
    narrowestStepDeg: gaps[gaps.length - 1].widthDeg,
  }
}

const distinct = (readings: number[]) =>
  [...new Map(readings.toReversed().map((deg) => [azimuthKey(deg), deg])).values()].reverse()

/** The readings of a whole pass, when names give degrees or indices and some files may be missing. */
function planForNames(found: number[], sounder: SounderSpec, startDeg: number | undefined): number[] {
  const { azimuthsDeg, azimuthStepDeg, azimuthCount, fullCircle } = sounder
  if (azimuthsDeg || !azimuthStepDeg) return azimuthsDeg ?? found
  const stepDeg = startDeg === undefined ? Math.abs(azimuthStepDeg) : azimuthStepDeg
  const turn = 360 / Math.abs(stepDeg)
  const wholeTurn = !azimuthCount && fullCircle !== false && Math.abs(turn - Math.round(turn)) < 0.01
  const firstDeg = startDeg ?? (wholeTurn ? found[0] : arrange(distinct(found), false).azimuthsDeg[0])
  const steps = found.map((deg) => Math.round(wrap((deg - firstDeg) * Math.sign(stepDeg), 360) / Math.abs(stepDeg)))
  return grid(firstDeg, stepDeg, wholeTurn ? Math.round(turn) : (azimuthCount ?? Math.max(...steps) + 1))
}

/** How names or an axis of `stored` entries give readings, and which readings a whole pass has. */
function readingsOf({ sounder, data }: RecordingSpec, labels: Labels[], stored: number, fail: (text: string) => Error) {
  const { azimuthsDeg, azimuthStepDeg, azimuthStartDeg = 0, azimuthCount } = sounder
  const inNames = (label: 'azimuth' | 'azimuthIndex') =>
    ascending(labels.flatMap((one) => (one[label] === undefined ? [] : [labelNumber(one[label])])))
  const [degrees, indices] = [inNames('azimuth'), inNames('azimuthIndex')]
  if (degrees.length > 0) {
    const readingOf = ({ azimuth = '' }: Labels) => labelNumber(azimuth)
    return { found: degrees, planned: planForNames(degrees, sounder, sounder.azimuthStartDeg), readingOf }
  }
  if ((stored > 1 || indices.length > 0) && !azimuthsDeg && !azimuthStepDeg) {
    throw fail('it has several azimuths, but not their angles; give azimuthStepDeg or azimuthsDeg under "sounder"')
  }
  if (indices[0] > 0 && data.firstAzimuthIndex === undefined) {
    throw fail(
      `the lowest {azimuthIndex} is ${indices[0]}; say what it counts from with firstAzimuthIndex under "data"`,
    )
  }
  const first = indices.length > 0 ? (data.firstAzimuthIndex ?? 0) : 0
  const count = azimuthsDeg?.length ?? azimuthCount
  const needed = indices.length > 0 ? Math.max(...indices) - first + 1 : stored
  if (indices[0] < first) throw fail(`{azimuthIndex} ${indices[0]} is under firstAzimuthIndex`)
  if (count && needed > count) {
    throw fail(`it has ${needed} azimuths, but ${azimuthsDeg ? 'azimuthsDeg lists' : 'azimuthCount is'} ${count}`)
  }
  const at = (index: number) => azimuthsDeg?.[index] ?? rounded(azimuthStartDeg + index * (azimuthStepDeg ?? 0))
  const readingOf = ({ azimuthIndex }: Labels, index: number) => at(azimuthIndex ? Number(azimuthIndex) - first : index)
  const found = indices.length > 0 ? indices.map((index) => at(index - first)) : grid(0, 1, stored).map(at)
  const planned =
    indices.length > 0 ? planForNames(found, sounder, azimuthStartDeg) : grid(0, 1, count ?? stored).map(at)
  return { found, planned, readingOf }
}

/** Says what was assumed where the keys cannot tell missing sweeps from a scan that was meant so. */
function assumptions(sounder: SounderSpec, arranged: ReturnType<typeof arrange>, foundCount: number): string[] {
  const { fullCircle, widestStepDeg, narrowestStepDeg } = arranged
  const count = arranged.azimuthsDeg.length
  if (sounder.azimuthsDeg || sounder.azimuthCount || count === 1) return []
  if (!sounder.azimuthStepDeg) {
    const steps = `the azimuths in the names are ${narrowestStepDeg}° to ${widestStepDeg}° apart`
    const advice = 'if files are missing, give azimuthStepDeg, and if not, list them in azimuthsDeg'
    return widestStepDeg > 1.5 * narrowestStepDeg ? [`${steps}; ${advice}`] : []
  }
  if (sounder.fullCircle !== undefined) return []
  if (!fullCircle) {
    const sector = `its ${count} azimuths make no full turn, and are taken for a whole sector scan`
    return [`${sector}; give azimuthCount to confirm that, or to show a turn that stopped early as partial`]
  }
  const plan = `azimuthStepDeg plans a full turn of ${count} azimuths, and ${foundCount} have files`
  return foundCount < count ? [`${plan}; for a sector scan, give azimuthCount or fullCircle: false`] : []
}

/** `stored` is the length of the arrays' azimuth axis, and `name` a file to name in messages. */
export function planAzimuths(spec: RecordingSpec, labels: Labels[], stored: number, name: string): AzimuthPlan {
  const { sounder } = spec
  const fail = (complaint: string) => mismatch(name, complaint)
  const { found, planned, readingOf } = readingsOf(spec, labels, stored, fail)
  const statedBy = sounder.azimuthsDeg ? 'azimuthsDeg' : sounder.azimuthStepDeg && 'azimuthStepDeg'
  for (const readings of [found, planned]) {
    const [low, high] = [Math.min(...readings), Math.max(...readings)]
    if (new Set(readings).size < readings.length) throw fail('azimuthsDeg lists a reading twice')
    if (!sounder.azimuthsDeg && high - low > 360 + NAME_TOLERANCE_DEG) {
      throw fail(
        `its azimuths run from ${low}° to ${high}°, more than one turn; check ${statedBy || '"file"'} and "axes"`,
      )
    }
  }

  const sign = sounder.azimuthDirection === 'counterclockwise' ? -1 : 1
  // Readings of -180 to 180 stay as they are; a count that merely runs past 0 or 360 is folded back.
  const signed = sign > 0 && (sounder.azimuthsDeg ?? [planned[0]]).some((deg) => deg < 0)
  const directionOf = (deg: number) => rounded(signed && Math.abs(deg) < 360 ? deg : wrap(sign * deg, 360))
  const arranged = arrange(distinct(planned).map(directionOf), sounder.fullCircle)
  const { azimuthsDeg, fullCircle } = arranged

  const slots = new Map<number, number>()
  for (const reading of found) {
    const offsets = azimuthsDeg.map((deg) => Math.abs(wrapSigned(deg - sign * reading, 360)))
    const least = Math.min(...offsets)
    if (least > NAME_TOLERANCE_DEG) {
      const advice =
        'correct the azimuth keys of "sounder", or write {azimuthIndex} if the names count and give no degrees'
      throw fail(`a name has the azimuth ${reading}, which is not among those that ${statedBy} plans; ${advice}`)
    }
    slots.set(reading, offsets.indexOf(least))
  }

  const notes = assumptions(sounder, arranged, found.length)
  return { azimuthsDeg, fullCircle, readingOf, slotOf: (reading) => slots.get(reading) ?? -1, notes }
}
