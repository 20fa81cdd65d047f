import { isVerticalLine } from '@polarstream/array'
import {
  type Estimate,
  POWER_KEYS,
  PolarstreamError,
  type Settings,
  type SweepGrid,
  wrap,
  wrapSigned,
} from '@polarstream/core'
import { delayProfiles, isPadding } from '@polarstream/paper'
import type { Path, Recording } from '@polarstream/schemas'
import { quietTapsOf } from '@polarstream/statistics'
import { GeneralModel } from './array/general-model.ts'
import { centreBand } from './band.ts'
import { diffusePart } from './diffuse.ts'
import { clusterFindings, incoherenceFindings } from './findings.ts'
import { LineModel } from './line/line-model.ts'
import type { Model } from './model.ts'
import { notesOn } from './notes.ts'
import { channelProfiles, MIN_TAPS, observe } from './observations.ts'
import { Sage } from './sage.ts'
import { unresolvedFactors } from './unresolved.ts'

const NOTHING: Estimate = { paths: [], findings: [], notes: [], unexplainedPowerShare: null }

function pathsOf(model: Model): Path[] {
  const factors = unresolvedFactors(model)
  return model.components.map((component) => {
    const delayNs = (wrap(component.delayTaps, model.data.taps) * 1e9) / model.sounder.sampleRateHz
    const path = { ...model.pathOf(component), delayNs }
    const factor = factors.get(component)
    if (!factor) return path
    for (const key of POWER_KEYS) path[key] &&= path[key] * factor[key]
    path.pVhBound &&= path.pVhBound * factor.pVh
    path.pHvBound &&= path.pHvBound * factor.pHv
    return path
  })
}

/** Whether this estimator can improve on the paper's. The sweeps do not say: they may have been reduced for `paper` alone. */
export const canRefine = ({ layout, sounder }: Recording): boolean => !sounder.powerOnly && layout.taps >= MIN_TAPS

/** The paths and the diffuse part of one take, with the noise, the pulse and the antenna taken out. See model.ts. */
export function estimateRefined(
  grid: SweepGrid,
  settings: Settings,
  profiles = delayProfiles(grid, settings),
): Estimate {
  const { sounder, layout } = grid
  if (sounder.powerOnly) {
    const problem = 'the refined estimator needs phases, and this recording holds only powers'
    throw new PolarstreamError('ESTIMATOR_UNFIT', `${problem}; use --estimator paper`)
  }
  const data = observe(grid, (tap) => isPadding(profiles, tap))
  if (data.scale === 0) return NOTHING
  const meanProfiles = channelProfiles(data)

  // A triangle comes from a correlator, whose band is centred.
  const wrapSign = sounder.pulse === 'triangle' ? 1 : centreBand(data)
  const model = new (isVerticalLine(grid) ? LineModel : GeneralModel)(data, grid, wrapSign)
  const quietTaps = quietTapsOf(sounder, settings)
  const sage = new Sage(model, settings, quietTaps)
  sage.run()

  // A rotator that reads −30° to 30° gets its azimuths that way too.
  const wrapAzimuth = layout.azimuthsDeg.some((azimuthDeg) => azimuthDeg < 0) ? wrapSigned : wrap
  const likeReadings = <T extends Pick<Path, 'azimuthDeg'>>(part: T): T =>
    part.azimuthDeg === null ? part : { ...part, azimuthDeg: wrapAzimuth(part.azimuthDeg, 360) }
  const paths = pathsOf(model).map(likeReadings)
  if (paths.length === 0) return NOTHING
  const { diffuse, unexplainedShare, incoherentShare } = diffusePart(model, meanProfiles, quietTaps)
  return {
    paths: paths.sort((a, b) => Number(a.delayNs) - Number(b.delayNs) || Number(a.azimuthDeg) - Number(b.azimuthDeg)),
    diffuse: diffuse && likeReadings(diffuse),
    findings: [...incoherenceFindings(incoherentShare), ...clusterFindings(model)],
    notes: notesOn(model, settings, sage.capped),
    unexplainedPowerShare: unexplainedShare,
  }
}
