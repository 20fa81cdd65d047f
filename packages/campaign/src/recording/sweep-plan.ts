// Sorts the stored arrays of a location into sweeps.

import { keyOf, PolarstreamError } from '@polarstream/core'
import { invalid } from '../failures.ts'
import type { DataSpec, RecordingSpec } from '../location.ts'
import { type AzimuthPlan, planAzimuths } from './azimuths.ts'
import type { Labels } from './name-pattern.ts'
import type { Part } from './parts.ts'
import { type PassPlan, planPasses, polOf } from './passes.ts'

/** The share of one stored array in one sweep. */
export interface Piece {
  part: Part
  azimuthIndex: number
  /** A record is one stored snapshot; with raw I/Q it may give several impulse responses. */
  firstRecord: number
  records: number
  firstChannel: number
}

export interface SweepPlan {
  pass: PassPlan
  azimuthDeg: number
  records: number
  pieces: Piece[]
}

type Share = Pick<Piece, 'part' | 'azimuthIndex'>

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
    const mend = 'to follow files with {element} while they are written, give "elements" under "data"'
    throw invalid(part.name, mend)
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
        const mend = 'move one away, or tell them apart in "file" (with {snapshot}, if they are repeats)'
        throw new PolarstreamError(
          'FILE_AMBIGUOUS',
          `${twin.part.name} and ${share.part.name} hold the same sweep; ${mend}`,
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
      ...present.map((share, at) => ({ ...share, firstRecord: records, records: count, firstChannel: at * width })),
    )
    records += count
  }
  return { pieces, records, gaps }
}

function sweepsOfPass(parts: Part[], pass: PassPlan, azimuths: AzimuthPlan, numbers: number[] | null) {
  const shares = parts
    .filter(({ labels }) => pass.txIndex >= 0 && (polOf(labels.txPol) ?? pass.txPol) === pass.txPol)
    .flatMap((part) => Array.from({ length: part.sizes.azimuth }, (_, azimuthIndex) => ({ part, azimuthIndex })))
  const bySlot = new Map<number, SweepPlan>()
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

export function planSweeps(spec: RecordingSpec, parts: Part[], labels: Labels[], growing: boolean) {
  const [part] = parts
  const numbers = channelNumbers(spec.data, parts, labels, growing)
  const longest = parts.reduce((a, b) => (b.sizes.azimuth > a.sizes.azimuth ? b : a))
  const azimuths = planAzimuths(spec, labels, longest.sizes.azimuth, longest.name)
  const { passes, notes } = planPasses(spec.data, part, labels, numbers?.length ?? part.sizes.channel, growing)
  const planned = passes.map((pass) => sweepsOfPass(parts, pass, azimuths, numbers))
  const gaps = [...new Set(planned.flatMap((one) => one.notes))]
  const shown = gaps.length > 6 ? [...gaps.slice(0, 5), `${gaps.length - 5} more files are left out likewise`] : gaps
  const sweeps = planned.flatMap((one) => one.sweeps)
  // Where azimuth is the slower axis of one file, its passes alternate on disk.
  if (part.roles.includes('txPol') && part.roles.indexOf('azimuth') >= 0) {
    const azimuthFirst = part.roles.indexOf('azimuth') < part.roles.indexOf('txPol')
    if (azimuthFirst !== part.matlab) sweeps.sort((a, b) => a.pieces[0].azimuthIndex - b.pieces[0].azimuthIndex)
  }
  return { passes, azimuths, sweeps, notes: [...azimuths.notes, ...notes, ...shown] }
}
