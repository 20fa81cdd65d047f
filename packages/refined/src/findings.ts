// Where the model's assumptions do not hold well enough for its figures.
import type { Finding } from '@polarstream/schemas'
import type { Component, Model } from './model.ts'
import { residualAround } from './model-error.ts'
import { quantile } from './noise.ts'

/**
 * The diffuse part is taken to fade. If a third of the power is instead a moving path with an XPR of 7 dB, that puts
 * the polarization spread 5° too high.
 */
const MOST_INCOHERENT_SHARE = 1 / 3
/** Empirical: discrete paths, even on a diffuse tail, leave under −13 dB of their energy within their own cells. */
const MOST_MISFIT = 0.05
/** To save time: weaker paths have next to no weight. */
const STRONGEST_PATHS = 12
/** The nearest delay after a path, in widths of the pulse, whose cell does not overlap the path's. */
const DIFFUSE_GAP_WIDTHS = 2

export function incoherenceFindings(incoherentShare: number): Finding[] {
  if (incoherentShare <= MOST_INCOHERENT_SHARE) return []
  const message =
    `The snapshots differ so much that their mean keeps only ${Math.round(100 * (1 - incoherentShare))}% of the ` +
    "power: something moved, or the start wanders. The rest counts as diffuse power, so the paths' powers are too low " +
    'and the polarization spreads are uncertain. Quote the profile_ columns, or analyse fewer snapshots at a time.'
  return [{ code: 'incoherent-snapshots', kind: 'figures', message }]
}

/** The part of a path's misfit that is diffuse power. That lasts and comes from all sides, and a cluster does neither. */
function diffuseMisfit(model: Model, path: Component): number {
  if (model.sounder.elementPositionsM) {
    // The ports of an array that does not turn take in all directions at once, so a later delay shows it.
    const later = { ...path, delayTaps: path.delayTaps + DIFFUSE_GAP_WIDTHS * model.pulse.widthTaps }
    return residualAround(model, later).misfit
  }
  const { power, overNoise, misfit } = residualAround(model, path)
  const elsewhere = model.data.looks
    .filter(({ index }) => path.mainGains[index] === 0)
    .map(({ index }) => {
      const mainGains = path.mainGains.map((_, look) => Number(look === index))
      return residualAround(model, { ...path, mainGains }).power
    })
  if (elsewhere.length === 0 || misfit === 0) return 0
  const noise = power / overNoise
  return misfit * Math.max(0, Math.min(1, (quantile(elsewhere, 0.5) - noise) / (power - noise)))
}

/** The polarization of a cell that holds several rays depends on their phases, and so on where the van happens to stand. */
export function clusterFindings(model: Model): Finding[] {
  const pairs = new Set(model.data.looks.flatMap(({ channels }) => channels.map(({ pair }) => pair)))
  let [sum, weights] = [0, 0]
  // Squared weights let the few paths that set the figures decide.
  for (const path of model.components.toSorted((a, b) => b.energy - a.energy).slice(0, STRONGEST_PATHS)) {
    sum += (residualAround(model, path).misfit - diffuseMisfit(model, path)) * path.energy ** 2
    weights += path.energy ** 2
  }
  if (pairs.size < 2 || !(sum > MOST_MISFIT * weights)) return []
  const message =
    'The strongest paths are clusters of rays that the sounder cannot separate: the fit leaves ' +
    `${Math.round((100 * sum) / weights)}% of their power around them. The polarization spreads and XPRs then depend ` +
    "on the sounder's resolution and on the exact position. Quote them as means over several locations, with the " +
    'bandwidth and the beamwidths.'
  return [{ code: 'unresolved-clusters', kind: 'figures', message }]
}
