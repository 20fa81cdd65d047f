// Location results for tests, made from paths alone.
import {
  COMPUTATION_VERSION,
  EMPTY_PATH,
  fromDb,
  newTake,
  type Random,
  resolveSettings,
  type Settings,
} from '@polarstream/core'
import type { LocationResult, Path, Take } from '@polarstream/schemas'
import { takeFigures } from '../location-figures.ts'

export const pathWith = (fields: Partial<Path>): Path => ({ ...EMPTY_PATH, ...fields })

export interface ResultFields extends Partial<Omit<LocationResult, 'take'>> {
  take?: Partial<Take>
  settings?: Partial<Settings>
  analysisName?: string
}

export function resultOf(location: string, paths: Path[], fields: ResultFields = {}): LocationResult {
  const { take: takeFields, settings: given, analysisName = 'live', ...rest } = fields
  const settings = resolveSettings(given)
  const pathList = takeFields?.recording ? null : { carrierHz: 2.2255e9, paths: [], polarizedAngle: null }
  const take = newTake({ campaign: 'test', location, area: 'north', vehicle: 'van-1', pathList, ...takeFields })
  return {
    analysis: { name: analysisName, settingsJson: JSON.stringify(settings), softwareVersion: '0.0.0' },
    take,
    status: 'complete',
    sweeps: 0,
    snapshots: 0,
    problem: null,
    findings: [],
    notes: [],
    paths,
    figures: takeFigures(take, paths, settings),
    dynamicRangeDb: null,
    unexplainedPowerShare: null,
    computationVersion: COMPUTATION_VERSION,
    pictures: null,
    diffuse: null,
    ...rest,
  }
}

export interface SceneLaw {
  paths: number
  /** Of per-path XPR within a location, about a mean that is 9 dB over locations. */
  xprSdDb: number
  /** Of that mean, from one location to the next. */
  locationSdDb: number
  /** Of the paths' shadowing, on top of their decay with delay. */
  powerSdDb: number
  /** Cross-polar powers under this are bounds. The first path has about 0 dB. */
  noiseDb: number
}

export const URBAN: SceneLaw = { paths: 100, xprSdDb: 7, locationSdDb: 2, powerSdDb: 4, noiseDb: -25 }

/** One location's paths. Their XPR in dB is normal, with mean 9 and σ √(xprSdDb² + locationSdDb²). */
export function randomPaths(random: Random, law: SceneLaw = URBAN): Path[] {
  const meanXprDb = random.normal(9, law.locationSdDb)
  const delayScaleNs = 300 * 10 ** random.normal(0, 0.3)
  const azimuthSdDeg = 40 * 10 ** random.normal(0, 0.15)
  const noise = fromDb(law.noiseDb)
  return Array.from({ length: law.paths }, () => {
    const lateness = -Math.log(random.uniform())
    const power = fromDb(random.normal(-6 * lateness, law.powerSdDb))
    const [pVv, pHh] = [power, power * fromDb(random.normal(-1, 2))]
    const [pVh, pHv] = [pVv, pHh].map((coPolar) => coPolar / fromDb(random.normal(meanXprDb, law.xprSdDb)))
    return {
      ...EMPTY_PATH,
      delayNs: lateness * delayScaleNs,
      azimuthDeg: random.normal(180, azimuthSdDeg),
      elevationDeg: random.normal(10, 8),
      ...{ pVv, pVh, pHv, pHh },
      pVhBound: pVh < noise ? noise : null,
      pHvBound: pHv < noise ? noise : null,
    }
  })
}
