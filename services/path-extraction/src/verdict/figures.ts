// Whether a location's figures agree with its power profiles, which leave nothing out and need no model. A finding here
// is about the estimator: measuring the stop again would not change it.
import type { Settings, SweepGrid } from '@polarstream/core'
import { canRefine } from '@polarstream/refined'
import type { Finding, LocationFigures } from '@polarstream/schemas'
import { cellSpreadsDeg, type NetProfiles, readingSpreadDeg, VIEWS } from '@polarstream/statistics'
import type { Resolution } from '../resolution.ts'

/**
 * docs/accuracy.md calls a figure wrong if it is off by 5°, 3 dB, a quarter of the delay spread or 10° of azimuth. The
 * profiles mix what `paper` mixes and so show only a part of its error: its limits are four fifths of those. `refined`
 * rightly differs more, as it takes out the antenna's gain and separates paths that interfere in the profiles.
 */
const LIMITS = {
  paper: { xprDb: 2.4, delayRatio: 1.25, spreadDeg: 4, azimuthDeg: 10 },
  refined: { xprDb: 3, delayRatio: 1.5 },
}
/** A smaller difference in delay spread lies within the resolution. In pulse widths. */
const LEAST_DELAY_GAP = 0.3
/** Few antennas can show a higher XPR, so differences above it do not count. */
const HIGHEST_XPR_DB = 25
/** Figures that leave out more of the power than this do not describe the channel. */
const MOST_LEFT_OUT = 0.25

export interface FigureCheck {
  grid: SweepGrid
  settings: Settings
  net: NetProfiles
  resolution: Resolution
  figures: LocationFigures
}

const shown = (value: number): number => Number(value.toPrecision(3))
const differs = (name: string, value: number, unit: string, reference: number) =>
  `the ${name} is ${shown(value)}${unit} where the profiles give ${shown(reference)}${unit}`

function delayDifferences({ figures, resolution, settings }: FigureCheck): string[] {
  const { delaySpreadNs: spreadNs, profileDelaySpreadNs: profileNs } = figures
  if (spreadNs === null || profileNs === null) return []
  const withoutPulseNs = Math.sqrt(Math.max(0, profileNs ** 2 - resolution.pulseSpreadNs ** 2))
  const [lowNs, highNs] = spreadNs > profileNs ? [profileNs, spreadNs] : [spreadNs, withoutPulseNs]
  const apart =
    highNs > LIMITS[settings.estimator].delayRatio * lowNs && highNs - lowNs > LEAST_DELAY_GAP * resolution.pulseWidthNs
  return apart ? [differs('delay spread', spreadNs, ' ns', profileNs)] : []
}

function xprDifferences({ figures, settings, grid }: FigureCheck): string[] {
  // The profiles hold the leakage that `refined` takes out by the ports' patterns.
  if (settings.estimator === 'refined' && grid.sounder.portPatterns.length > 0) return []
  return (['V', 'H'] as const).flatMap((txPol) => {
    const [xprDb, profileDb] = [figures[`xprTx${txPol}Db`], figures[`profileXprTx${txPol}Db`]]
    if (xprDb === null || profileDb === null) return []
    const gapDb = Math.abs(Math.min(xprDb, HIGHEST_XPR_DB) - Math.min(profileDb, HIGHEST_XPR_DB))
    return gapDb > LIMITS[settings.estimator].xprDb ? [differs(`XPR for Tx ${txPol}`, xprDb, ' dB', profileDb)] : []
  })
}

/** Only the view that differs most is named. */
function polarizationDifferences({ figures, net, grid, settings }: FigureCheck): string[] {
  const cellsDeg = cellSpreadsDeg(net, grid, settings.polarizedAngle)
  let [worst, worstGapDeg] = [[] as string[], LIMITS.paper.spreadDeg]
  for (const { key, label } of VIEWS) {
    const [spreadDeg, cellDeg] = [figures.spreadDeg[key], cellsDeg[key]]
    if (spreadDeg === null || cellDeg === null || Math.abs(spreadDeg - cellDeg) <= worstGapDeg) continue
    worstGapDeg = Math.abs(spreadDeg - cellDeg)
    worst = [differs(`polarization spread of ${label}`, spreadDeg, '°', cellDeg)]
  }
  return worst
}

function azimuthDifferences({ figures, net, grid, resolution: { beamSpreadDeg } }: FigureCheck): string[] {
  const spreadDeg = figures.azimuthSpreadDeg
  if (spreadDeg === null || beamSpreadDeg === null || !grid.layout.fullCircle) return []
  // The squares of circular spreads add when a channel is seen through a beam.
  const profileDeg = Math.sqrt(Math.max(0, readingSpreadDeg(net, grid) ** 2 - beamSpreadDeg ** 2))
  const apart = Math.abs(spreadDeg - profileDeg) > LIMITS.paper.azimuthDeg
  return apart ? [differs('azimuth spread', spreadDeg, '°', profileDeg)] : []
}

function adviceOf({ grid, settings }: FigureCheck, otherFindings: boolean): string {
  if (otherFindings) return 'Deal with the other findings first, because they may be the cause.'
  const profiles = 'quote the profile_ columns for the delay spread and the XPR.'
  if (settings.estimator === 'refined') {
    return settings.includeDiffuse
      ? `Check sounder.pulse and sounder.antenna, and until then ${profiles}`
      : 'Set includeDiffuse=true for figures of the whole channel.'
  }
  return canRefine(grid)
    ? `Use --estimator refined, which describes the whole channel, or ${profiles}`
    : `The paths cannot be improved with this data, so ${profiles}`
}

/** `otherFindings` says whether the recording itself is in doubt; no other estimator is advised then. */
export function figureFindings(check: FigureCheck, otherFindings: boolean): Finding[] {
  const { settings, figures } = check
  const byPaper = settings.estimator === 'paper'
  const checks = [delayDifferences, xprDifferences, ...(byPaper ? [polarizationDifferences, azimuthDifferences] : [])]
  const differences = checks.flatMap((differencesOf) => differencesOf(check))
  const leftOut = byPaper || !settings.includeDiffuse ? (figures.diffuseShare ?? 0) : 0
  const reasons = [
    ...(leftOut > MOST_LEFT_OUT ? [`the paths leave out ${Math.round(100 * leftOut)}% of the power`] : []),
    ...differences,
  ]
  if (reasons.length === 0) return []
  const code = differences.length > 0 ? 'figures-differ' : 'power-left-out'
  const message = `The figures do not describe the whole channel: ${reasons.join(', and ')}. ${adviceOf(check, otherFindings)}`
  return [{ code, kind: 'figures', message }]
}
