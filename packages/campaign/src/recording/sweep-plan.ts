// Sorts the stored arrays of a location into sweeps.

import { keyOf, PolarstreamError } from '@polarstream/core'
import { invalid } from '../failures.ts'
import type { DataSpec, RecordingSpec } from '../location.ts'
import { type AzimuthPlan, planAzimuths } from './azimuths.ts'
import type { Labels } from './name-pattern.ts'
import type { Part } from './parts.ts'
import { type PassPlan, planPasses, polOf } from './passes.ts'
import { planPointings, planTilts } from './tilts.ts'

/** The share of one stored array in one sweep. */
export interface Piece {
  part: Part
  azimuthIndex: number
  elevationIndex: number
  /** A record is one stored snapshot; with raw I/Q it may give several impulse responses. */
  firstRecord: number
  records: number
  firstChannel: number
}

export interface SweepPlan {
  pass: PassPlan
  azimuthDeg: number
  /** Null without a gimbal. */
  elevationDeg: number | null
  records: number
  pieces: Piece[]
}

type Share = Pick<Piece, 'part' | 'azimuthIndex' | 'elevationIndex'>

const channelLabel = ({ element, port }: Labels) => Number(element ?? port)

function groupBy<T>(items: T[], keyOfItem: (item: T) => number): [number, T[]][] {
  const groups = new Map<number, T[]>()
  for (const item of items) {
    const key = keyOfItem(item)
    if (!groups.get(key)?.push(item)) groups.set(key, [item])
  }
  return [...groups].sort(([a], [b]) => a - b)
}

/** The {element} or {port} numbers that a snapshot needs; null where the channels are an axis. */
function channelNumbers(data: DataSpec, [part]: Part[], labels: Labels[], growing: boolean): number[] | null {
  if (Number.isNaN(channelLabel(part.labels))) return null
  const found = [...new Set(labels.map(channelLabel))].filter(Number.isFinite).sort((a, b) => a - b)
  const stated = data.ports ? data.ports.length / (part.labels.rxPol ? 2 : part.sizes.rxPol) : data.elements
  if (growing && !stated) {
    const advice = 'to follow files with {element} while they are written, give "elements" under "data"'
    throw invalid(part.name, advice)
  }
  if (found.some((number, index) => number !== found[0] + index) || found.length < (stated ?? 0)) {
    const wanted = stated ? `${stated} in a row` : 'no gaps'
    throw new PolarstreamError(
      'FILE_MISSING',
      `${part.name}: names have the channels ${found.join(', ')}; an array needs ${wanted}`,
    )
  }
  return found
}

/** Lays out one sweep. A snapshot counts only if every one of its channels is there; `gaps` says what is not. */
function assemble(shares: Share[], pass: PassPlan, numbers: number[] | null) {
  const wanted = pass.rxLabels.flatMap((rxPol) => (numbers ?? [NaN]).map((number) => ({ rxPol, number })))
  const pieces: Piece[] = []
  const gaps: string[] = []
  let records = 0
  for (const [, group] of groupBy(shares, ({ part }) => Number(part.labels.snapshot ?? 0))) {
    const byChannel = new Map<string, Share>()
    for (const share of group) {
      const key = keyOf(polOf(share.part.labels.rxPol) ?? '', channelLabel(share.part.labels))
      const twin = byChannel.get(key)
      if (twin) {
        const advice = 'move one away, or tell them apart in "file" (with {snapshot}, if they are repeats)'
        throw new PolarstreamError(
          'FILE_AMBIGUOUS',
          `${twin.part.name} and ${share.part.name} hold the same sweep; ${advice}`,
        )
      }
      byChannel.set(key, share)
    }
    const present = wanted.flatMap(({ rxPol = '', number }) => byChannel.get(keyOf(rxPol, number)) ?? [])
    if (present.length < wanted.length) {
      const { rxPol, number } = wanted.filter((one) => !byChannel.has(keyOf(one.rxPol ?? '', one.number)))[0]
      const what = [rxPol && `Rx ${rxPol}`, numbers && `channel ${number}`].filter(Boolean).join(', ')
      if (present.length > 0) gaps.push(`${present[0].part.name} is left out: it has no fellow for ${what}`)
      continue
    }
    const count = Math.min(...present.map(({ part }) => part.sizes.snapshot))
    const longer = present.find(({ part }) => part.sizes.snapshot > count)
    if (longer) gaps.push(`only ${count} snapshots of ${longer.part.name} are used: another port has no more`)
    // An array with an rxPol axis spreads over the channels by its stride.
    const width = pass.storedChannels / present.length / present[0].part.sizes.rxPol
    pieces.push(
      ...present.map((share, at) => ({ firstRecord: records, records: count, firstChannel: at * width, ...share })),
    )
    records += count
  }
  return { pieces, records, gaps }
}

function sweepsOfTilt(shares: Share[], pass: PassPlan, azimuths: AzimuthPlan, numbers: number[] | null) {
  const bySlot = new Map<number, Omit<SweepPlan, 'elevationDeg'>>()
  const notes: string[] = []
  const byReading = groupBy(shares, ({ part, azimuthIndex }) => azimuths.readingOf(part.labels, azimuthIndex))
  // Stored order, so that a compressed file is read forwards.
  for (const [reading, group] of byReading.sort(([, [a]], [, [b]]) => a.azimuthIndex - b.azimuthIndex)) {
    const slot = azimuths.slotOf(reading)
    const azimuthDeg = azimuths.azimuthsDeg[slot]
    const { pieces, records, gaps } = assemble(group, pass, numbers)
    notes.push(...gaps)
    if (bySlot.has(slot)) notes.push(`the sweep at ${reading}° repeats the direction ${azimuthDeg}°, and is left out`)
    else if (records > 0) bySlot.set(slot, { pass, azimuthDeg, records, pieces })
  }
  return { sweeps: [...bySlot.values()], notes }
}

function sharesOf(part: Part): Share[] {
  const { azimuth, elevation } = part.sizes
  return Array.from({ length: azimuth * elevation }, (_, at) => ({
    part,
    azimuthIndex: at % azimuth,
    elevationIndex: Math.floor(at / azimuth),
  }))
}

/** Where several of the passes, azimuths and tilts are axes of one file, puts the sweeps in their order on disk. */
function sortAsStored(sweeps: SweepPlan[], { roles, matlab }: Part): void {
  const indexOf = {
    txPol: (sweep: SweepPlan) => (sweep.pass.txPol === 'V' ? 0 : 1),
    azimuth: (sweep: SweepPlan) => sweep.pieces[0].azimuthIndex,
    elevation: (sweep: SweepPlan) => sweep.pieces[0].elevationIndex,
  }
  const stored = roles.filter((role): role is keyof typeof indexOf => role in indexOf)
  if (stored.length < 2) return
  // The sort is stable, so the axis that is sorted last is the slowest.
  for (const role of matlab ? stored : stored.toReversed()) sweeps.sort((a, b) => indexOf[role](a) - indexOf[role](b))
}

export function planSweeps(spec: RecordingSpec, parts: Part[], labels: Labels[], growing: boolean) {
  const [part] = parts
  const numbers = channelNumbers(spec.data, parts, labels, growing)
  const longestIn = (role: 'azimuth' | 'elevation') => parts.reduce((a, b) => (b.sizes[role] > a.sizes[role] ? b : a))
  const [widest, highest] = [longestIn('azimuth'), longestIn('elevation')]
  const azimuths = planAzimuths(spec, labels, widest.sizes.azimuth, widest.name)
  const tilts = planTilts(spec, labels, highest.sizes.elevation, highest.name)
  const { passes, notes } = planPasses(spec.data, part, labels, numbers?.length ?? part.sizes.channel, growing)
  const planned = passes.flatMap((pass) => {
    const own = parts.filter(({ labels }) => pass.txIndex >= 0 && (polOf(labels.txPol) ?? pass.txPol) === pass.txPol)
    const byTilt = groupBy(own.flatMap(sharesOf), (share) => tilts.tiltOf(share.part.labels, share.elevationIndex))
    return byTilt.map(([tiltDeg, shares]) => {
      const { sweeps, notes } = sweepsOfTilt(shares, pass, azimuths, numbers)
      return { notes, sweeps: sweeps.map((sweep) => ({ elevationDeg: tilts.elevationsDeg && tiltDeg, ...sweep })) }
    })
  })
  const gaps = [...new Set(planned.flatMap((one) => one.notes))]
  const shown = gaps.length > 6 ? [...gaps.slice(0, 5), `${gaps.length - 5} more files are left out likewise`] : gaps
  const sweeps: SweepPlan[] = planned.flatMap((one) => one.sweeps)
  sortAsStored(sweeps, part)
  const { pointings, notes: scanNotes } = planPointings(spec, azimuths, tilts, sweeps)
  return { passes, pointings, sweeps, notes: [...azimuths.notes, ...scanNotes, ...notes, ...shown] }
}
