// What `import ... from 'polarstream'` gives. Every name here is a promise to keep it.
import { takeMessages } from '@polarstream/agent'
import { loadCampaign, openLocation } from '@polarstream/campaign'
import { EMPTY_PATH, LIVE_ANALYSIS, newTake, resolveSettings } from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import { runTakePipeline } from '@polarstream/local/take-pipeline'
import type * as schemas from '@polarstream/schemas'
import { validateMessage, withDefaults } from '@polarstream/schemas'
import { type AreaFigures, areaFigures, locationFigures, locationSample, takeFigures } from '@polarstream/statistics'
import type { LocationResult, Path, Settings, Take, TakeSource } from './public-types.ts'

export { correlate, impulseResponse, mSequence, pnWaveform } from '@polarstream/campaign/signal'
export { type ErrorCode, PolarstreamError, type SweepSource } from '@polarstream/core'
export { type DataFile, openDataFile, type Variable } from '@polarstream/formats'
export type { ModelFigures } from '@polarstream/schemas'
export { type AreaFigures, modelFigures } from '@polarstream/statistics'
export type { LocationFigures, LocationResult, Path, Settings, Take, TakeSource } from './public-types.ts'

export interface CampaignTake {
  take: Take
  /** Reads the headers of its files. Close what it gives. */
  open(): Promise<TakeSource>
}

/** The takes that a campaign file, or the one in a folder, lists. */
export async function readCampaign(path: string): Promise<CampaignTake[]> {
  const { locations } = await loadCampaign(path)
  return locations.map((location) => ({ take: location.take, open: () => openLocation(location) }))
}

/** Paths, figures and verdict of one take, on this thread. A failed read is thrown; useless data gives `failed`. */
export async function analyzeTake(
  source: TakeSource,
  settings: Partial<Settings> = {},
): Promise<schemas.LocationResult> {
  const take = withDefaults('Take', source.take as schemas.Take)
  validateMessage({ type: 'Take', body: take })
  const results: schemas.LocationResult[] = []
  const warnings: string[] = []
  await runTakePipeline(takeMessages({ take, sweeps: source.sweeps, close: () => source.close() }, { reduce: true }), {
    analysis: defineAnalysis(LIVE_ANALYSIS, resolveSettings(settings)),
    pictures: true,
    emit: ({ type, body }) => type === 'LocationResult' && results.push(body),
    warn: (reason) => warnings.push(reason),
  })
  const result = results[results.length - 1]
  return { ...result, notes: [...result.notes, ...warnings] }
}

/** A path list as the stages would take it: checked, and with null for what is left out. */
function checkedList(given: readonly Partial<Path>[]): { take: schemas.Take; paths: schemas.Path[] } {
  const paths = given.map((path) => ({ ...EMPTY_PATH, ...path }))
  const take = newTake({
    campaign: '-',
    location: '-',
    area: '-',
    vehicle: '-',
    pathList: { carrierHz: null, paths, polarizedAngle: null },
  })
  validateMessage({ type: 'Take', body: take })
  return { take, paths }
}

/** Spreads and narrowband XPRs of one location's paths. Delays are taken as they are, not as circular. */
export function figuresOfPaths(
  paths: readonly Partial<Path>[],
  settings: Partial<Settings> = {},
): schemas.LocationFigures {
  return locationFigures(checkedList(paths).paths, resolveSettings(settings), null)
}

/** PPP, fits, distributions and intervals over locations: results of `analyzeTake`, or lists of paths. All count. */
export function figuresOfArea(
  locations: readonly (LocationResult | Partial<Path>[])[],
  settings: Partial<Settings> = {},
): AreaFigures {
  const resolved = resolveSettings(settings)
  const samples = locations.map((location) => {
    const { take, paths, ...rest } = Array.isArray(location)
      ? { ...checkedList(location), diffuse: null }
      : withDefaults('LocationResult', location as schemas.LocationResult)
    const diffuse = resolved.includeDiffuse ? rest.diffuse : null
    const figures = takeFigures(take, paths, resolved, diffuse)
    return locationSample({ take, paths, diffuse, figures }, resolved.polarizedAngle)
  })
  return areaFigures(samples, resolved, { intervals: true })
}
