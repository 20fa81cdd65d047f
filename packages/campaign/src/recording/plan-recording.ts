import { PolarstreamError } from '@polarstream/core'
import { type Layout, LIMITS } from '@polarstream/schemas'
import type { RecordingSpec } from '../location.ts'
import { planConversion } from './conversion.ts'
import type { FilePool } from './file-pool.ts'
import { findParts } from './parts.ts'
import { planSweeps } from './sweep-plan.ts'

export type RecordingPlan = Awaited<ReturnType<typeof planRecording>>

function requireWithin(name: string, sizes: [what: string, size: number, limit: number][]): void {
  const over = sizes.find(([, size, limit]) => size > limit)
  if (!over) return
  const [what, size, limit] = over
  throw new PolarstreamError(
    'FILE_OVERSIZED',
    `${name} would have ${size} ${what}, and the limit is ${limit}; check "axes"`,
  )
}

/** Everything about a recording that its headers give. */
export async function planRecording(spec: RecordingSpec, pool: FilePool, growing: boolean) {
  const found = await findParts(spec, pool, growing)
  const [part] = found.parts
  const { azimuth, channel, point } = part.sizes
  requireWithin(part.name, [
    ['azimuths', azimuth, LIMITS.azimuths],
    ['elements or ports', channel, spec.data.ports ? 4 * LIMITS.elements : LIMITS.elements],
    ['points a record', point, spec.data.axes.includes('sample') ? LIMITS.sweepBytes / 8 : LIMITS.taps],
  ])
  const { passes, azimuths, sweeps, notes } = planSweeps(spec, found.parts, found.labels, growing)
  const converted = await planConversion(spec, found.parts)
  const { conversion, sounder } = converted

  const layout: Layout = {
    passes: passes.map(({ txPol, rxPols }) => ({ txPol, rxPols })),
    azimuthsDeg: azimuths.azimuthsDeg,
    fullCircle: azimuths.fullCircle,
    snapshots: Math.max(spec.data.snapshots ?? 1, ...sweeps.map(({ records }) => records * conversion.periods)),
    elements: passes[0].channels.length / passes[0].rxPols.length,
    taps: conversion.taps,
  }
  const channels = Math.max(...passes.map(({ storedChannels }) => storedChannels))
  requireWithin(part.name, [
    ['azimuths', layout.azimuthsDeg.length, LIMITS.azimuths],
    ['elements', layout.elements, LIMITS.elements],
    ['snapshots a sweep', layout.snapshots, LIMITS.snapshots],
    ['bytes a sweep', 8 * layout.snapshots * channels * layout.taps, LIMITS.sweepBytes],
  ])
  const allNotes = [...found.notes, ...notes, ...converted.notes]
  return { part, passes, sweeps, conversion, sounder, layout, notes: allNotes }
}
