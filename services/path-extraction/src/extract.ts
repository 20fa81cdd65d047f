import {
  COMPUTATION_VERSION,
  describeSweep,
  PolarstreamError,
  type Settings,
  type SweepGrid,
  settingsOf,
} from '@polarstream/core'
import { type DelayProfiles, delayProfiles } from '@polarstream/paper'
import type { Analysis, LocationResult, Path, Sweep, Take } from '@polarstream/schemas'
import { takeFigures } from '@polarstream/statistics'
import { arrayLimits, arrayMismatch } from './array-checks.ts'
import { channelFigures } from './channel-figures.ts'
import { estimate } from './estimators.ts'
import { picturesOf } from './pictures.ts'
import { missingSweeps } from './verdict/coverage.ts'
import { findingsOf, withFileFindings } from './verdict/index.ts'

export interface ExtractorOptions {
  /** False skips the pictures when nothing will display them. */
  pictures?: boolean
}

/** The result of a take from its sweeps, [pass][azimuth]. Bad data gives a failed result, never an exception. */
export type Extractor = (take: Take, sweeps: (Sweep | null)[][]) => LocationResult

type Outcome = Partial<Omit<LocationResult, 'analysis' | 'take' | 'status' | 'computationVersion'>>

const ascending = (a: number | null, b: number | null) => (a ?? 0) - (b ?? 0)
const byPlace = (a: Path, b: Path) =>
  ascending(a.delayNs, b.delayNs) || ascending(a.azimuthDeg, b.azimuthDeg) || ascending(a.elevationDeg, b.elevationDeg)

function whyNoPaths({ peak, rangeDb, marginDb }: DelayProfiles, settings: Settings): string {
  if (peak === 0)
    return 'every sample is zero; check the receiver, check that the right variable is read, and check whether `scale` is needed'
  const asked =
    marginDb > settings.noiseMarginDb
      ? `with so little averaging, noise itself reaches ${marginDb.toFixed(1)} dB`
      : `noiseMarginDb requires more than ${marginDb}`
  return rangeDb > marginDb
    ? 'the delay profile has peaks, but the estimator finds no path in them'
    : `no signal, only noise: the highest peak is ${rangeDb.toFixed(1)} dB above the noise level, and ${asked}`
}

function fromSweeps(take: Take, grid: SweepGrid, settings: Settings, options: ExtractorOptions): Outcome {
  const present = grid.sweeps.flat().filter((sweep) => sweep !== null)
  const spoilt = present.filter((sweep) => sweep.nonFiniteSamples > 0)
  if (spoilt.length > 0) {
    // Doubles beyond float32 arrive as infinity.
    const count = spoilt.reduce((sum, sweep) => sum + sweep.nonFiniteSamples, 0)
    return {
      problem: `NaN or infinite samples (or above 3e38): ${count} in all, the first in the sweep ${describeSweep(spoilt[0])}`,
    }
  }
  const missing = missingSweeps(grid)
  if (present.length === 0) return { problem: missing }
  const mismatch = arrayMismatch(grid)
  if (mismatch) return { problem: mismatch }

  const profiles = delayProfiles(grid, settings)
  const found = estimate(grid, profiles, settings)
  const failed = found.paths.length === 0
  const limits = arrayLimits(grid)
  const { correctable, hardware } = findingsOf(grid, profiles, settings)
  // The estimator sees only that the snapshots differ. If the cause is known, the verdict reports the cause instead.
  const ofEstimator = found.findings.filter(({ code }) => code !== 'incoherent-snapshots' || correctable.length === 0)
  const findings = withFileFindings(
    take,
    failed ? correctable : [...correctable, ...hardware, ...limits.findings, ...ofEstimator],
  )
  const sorted = { ...found, paths: found.paths.toSorted(byPlace) }
  const channel = failed ? null : channelFigures({ take, grid, profiles, estimate: sorted, findings }, settings)
  return {
    ...found,
    problem: failed ? whyNoPaths(profiles, settings) : missing,
    findings,
    ...channel,
    notes: [...limits.notes, ...profiles.notes, ...found.notes, ...(channel?.notes ?? [])],
    dynamicRangeDb: profiles.peak > 0 ? profiles.rangeDb : null,
    pictures: options.pictures === false || profiles.peak === 0 ? null : picturesOf(grid, profiles, settings),
  }
}

function otherAngleNotes(written: string | null | undefined, { polarizedAngle }: Settings): string[] {
  if (!written || written === polarizedAngle) return []
  return [
    `The path list was written with polarizedAngle=${written}, and this run uses ${polarizedAngle}, so the polarization spreads differ. Use --set polarizedAngle=${written} to get the same figures.`,
  ]
}

function outcomeOf(take: Take, sweeps: (Sweep | null)[][], settings: Settings, options: ExtractorOptions): Outcome {
  if (take.problem) return { problem: take.problem }
  if (!take.recording) {
    const paths = take.pathList?.paths ?? []
    const notes = otherAngleNotes(take.pathList?.polarizedAngle, settings)
    return { paths, notes, problem: paths.length === 0 ? 'the path list is empty' : null }
  }
  try {
    return fromSweeps(take, { ...take.recording, sweeps }, settings, options)
  } catch (error) {
    if (error instanceof PolarstreamError) return { problem: error.message }
    throw error
  }
}

/** The take without what depends on when and how far the agent got, so that equal data gives equal results. */
function describedTake(take: Take): Take {
  if (take.problem) return { ...take, sweepsSent: null, recording: null, pathList: null, notes: [], fileFindings: [] }
  const { recording, pathList } = take
  return {
    ...take,
    sweepsSent: null,
    // The patterns of all ports can take megabytes.
    recording: recording && { ...recording, sounder: { ...recording.sounder, portPatterns: [] } },
    pathList: pathList && { ...pathList, paths: [] },
  }
}

export function extractor(analysis: Analysis, options: ExtractorOptions): Extractor {
  const settings = settingsOf(analysis)
  return (given, sweeps) => {
    const take = describedTake(given)
    const outcome = outcomeOf(given, sweeps, settings, options)
    const paths = (outcome.paths ?? []).toSorted(byPlace)
    const present = sweeps.flat().filter((sweep) => sweep !== null)
    const awaited = take.recording !== null && present.length === 0
    return {
      analysis,
      take,
      status: paths.length === 0 && !awaited ? 'failed' : outcome.problem ? 'partial' : 'complete',
      sweeps: present.length,
      snapshots: present.reduce((sum, sweep) => sum + sweep.snapshots, 0),
      problem: outcome.problem ?? null,
      findings: outcome.findings ?? withFileFindings(take, []),
      notes: [...take.notes, ...(outcome.notes ?? [])],
      paths,
      figures: outcome.figures ?? takeFigures(take, paths, settings),
      dynamicRangeDb: outcome.dynamicRangeDb ?? null,
      unexplainedPowerShare: outcome.unexplainedPowerShare ?? null,
      pictures: outcome.pictures ?? null,
      computationVersion: COMPUTATION_VERSION,
      diffuse: outcome.diffuse ?? null,
    }
  }
}
