import { PolarstreamError } from '@polarstream/core'
import { type Layout, LIMITS } from '@polarstream/schemas'
import { mismatch } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import { alignmentFindings } from './alignment-check.ts'
import { planConversion } from './conversion.ts'
import type { FilePool } from './file-pool.ts'
import { withFrequencyVector } from './frequency-vector.ts'
import { findParts } from './parts.ts'
import type { Conversion, ReadableSweep } from './read-sweep.ts'
import { planSweeps, type SweepPlan } from './sweep-plan.ts'

export type RecordingPlan = Awaited<ReturnType<typeof planRecording>>

function requireWithin(
  name: string,
  sizes: [what: string, size: number, limit: number][],
  advice = 'check "axes"',
): void {
  const over = sizes.find(([, size, limit]) => size > limit)
  if (!over) return
  const [what, size, limit] = over
  throw new PolarstreamError(
    'FILE_OVERSIZED',
    `${name} would have ${size} ${what}, and the limit is ${limit}; ${advice}`,
  )
}

/** Counts the whole periods in a sweep's shortest record. While files grow, a sweep with none is not listed yet. */
function withPeriods(
  sweep: SweepPlan,
  conversion: Conversion,
  { data }: RecordingSpec,
  growing: boolean,
): ReadableSweep[] {
  const { firstPoint, periodPoints } = conversion
  const { name, sizes } = sweep.pieces.reduce((a, b) => (b.part.sizes.point < a.part.sizes.point ? b : a)).part
  const periods = Math.min(
    Math.floor((sizes.point - firstPoint) / periodPoints),
    data.correlator?.maxPeriods ?? Infinity,
  )
  if (periods > 0) return [{ periods, ...sweep }]
  if (growing) return []
  const held = `a record has ${sizes.point} samples${firstPoint > 0 ? ` (skipSamples is ${firstPoint})` : ''}`
  throw mismatch(
    name,
    `${held}, but one period of the code has ${periodPoints}; check "axes", "correlator" and chipRateHz`,
  )
}

/** Everything about a recording that its headers and its first records give. A calibration is given the `band` of its data. */
export async function planRecording(stated: RecordingSpec, pool: FilePool, growing: boolean, band?: number[]) {
  const found = await findParts(stated, pool, growing)
  const { spec, notes: frequencyNotes } = await withFrequencyVector(stated, found.parts, pool)
  const [part] = found.parts
  for (const { name, sizes } of found.parts) {
    requireWithin(name, [
      [sizes.elevation > 1 ? 'pointings' : 'azimuths', sizes.azimuth * sizes.elevation, LIMITS.azimuths],
      ['elements or ports', sizes.channel, spec.data.ports ? 4 * LIMITS.elements : LIMITS.elements],
      ['taps', sizes.point, spec.data.axes.includes('sample') ? Infinity : LIMITS.taps],
    ])
  }
  const { passes, pointings, sweeps: planned, notes } = planSweeps(spec, found.parts, found.labels, growing)
  const converted = await planConversion(spec, found.parts, pool, planned, band)
  const { conversion, sounder } = converted
  const sweeps = planned.flatMap((sweep) => withPeriods(sweep, conversion, spec, growing))

  const layout: Layout = {
    passes: passes.map(({ txPol, rxPols }) => ({ txPol, rxPols })),
    azimuthsDeg: pointings.azimuthsDeg,
    fullCircle: pointings.fullCircle,
    snapshots: Math.max(spec.data.snapshots ?? 1, ...sweeps.map(({ records, periods }) => records * periods)),
    elements: passes[0].channels.length / passes[0].rxPols.length,
    taps: conversion.taps,
    elevationsDeg: pointings.elevationsDeg,
  }
  const channels = Math.max(...passes.map(({ storedChannels }) => storedChannels))
  const advice =
    spec.data.correlator && 'check "axes", or use only some periods of each record with correlator.maxPeriods'
  requireWithin(
    part.name,
    [
      [layout.elevationsDeg ? 'pointings' : 'azimuths', layout.azimuthsDeg.length, LIMITS.azimuths],
      ['elements', layout.elements, LIMITS.elements],
      ['snapshots a sweep', layout.snapshots, LIMITS.snapshots],
      ['bytes a sweep', 8 * layout.snapshots * channels * conversion.periodPoints, LIMITS.sweepBytes],
    ],
    advice,
  )
  if (sounder.powerOnly && layout.elements > 1) {
    const advice = 'name that axis "snapshot" to average over the elements, or fix one by its index'
    throw mismatch(
      part.name,
      `it has ${layout.elements} elements, and powers with no phase cannot form a beam; ${advice}`,
    )
  }
  const misaligned = conversion.alignSnapshots
    ? await alignmentFindings(conversion, converted.probe, layout, sounder)
    : []
  const findings = [...converted.findings, ...misaligned]
  const allNotes = [...found.notes, ...frequencyNotes, ...notes, ...converted.notes]
  return { spec, part, passes, sweeps, conversion, sounder, layout, findings, notes: allNotes }
}
