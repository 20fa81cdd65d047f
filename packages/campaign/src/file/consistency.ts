// What must hold across the locations of a campaign, and what merely looks wrong.

import { keyOf } from '@polarstream/core'
import { invalid } from '../failures.ts'
import type { CampaignLocation } from '../location.ts'
import type { PlaceKeys } from './campaign-keys.ts'
import type { Locator } from './check.ts'

export interface Listed {
  keys: PlaceKeys
  locate: Locator
  location: CampaignLocation
}

const isPathList = ({ location }: Listed) => 'pathListFile' in location.source

export function requireDistinct(listed: Listed[]): void {
  const seen = new Map<string, Listed>()
  for (const one of listed) {
    const { location, take } = one.location.take
    const earlier = seen.get(keyOf(location, take))
    if (earlier) {
      const advice = isPathList(one)
        ? 'give the path list an idPrefix, or add a column to columns.location'
        : 'give it another id, or a higher "take" if it was measured again'
      throw invalid(
        one.locate(['id']),
        `take ${take} of location "${location}" is also in ${earlier.locate([])}; ${advice}`,
      )
    }
    seen.set(keyOf(location, take), one)
  }
}

/** Where areas are named, or there are both recordings and path lists, a default would pool what must stay apart. */
export function requireAreas(listed: Listed[]): void {
  const unnamed = listed.find(({ keys }) => keys.area === undefined)
  const mixed = listed.some(isPathList) && !listed.every(isPathList)
  if (!unnamed || !(mixed || listed.some(({ keys }) => keys.area !== undefined))) return
  throw invalid(unnamed.locate(['area']), `location "${unnamed.keys.id}" has no "area"; give one to every location`)
}

/** Under these a rate in Hz was more likely meant in MHz or GHz. */
const LEAST_HZ = { carrierHz: 1e5, sampleRateHz: 1e4, chipRateHz: 1e3, frequencyStepHz: 1e3 }

export function doubtsAbout(locations: CampaignLocation[]): string[] {
  const doubts = new Set<string>()
  const spellings = new Map<string, string>()
  for (const { take, source } of locations) {
    for (const kind of ['area', 'vehicle'] as const) {
      const key = keyOf(kind, take[kind].normalize('NFKC').toLowerCase().replace(/[\s_]/g, ''))
      const first = spellings.get(key) ?? take[kind]
      spellings.set(key, first)
      if (first !== take[kind]) doubts.add(`"${first}" and "${take[kind]}" count as two ${kind}s; is one misspelt?`)
    }
    if (!('data' in source)) continue
    const { axes, frequencyStepHz, frequencyOffsetHz } = source.data
    for (const key of ['frequencyStepHz', 'frequencyOrder', 'ignoreBins'] as const) {
      if (source.data[key] && !axes.includes('frequency')) doubts.add(`${key} is not used where no axis is "frequency"`)
    }
    if (frequencyOffsetHz && !axes.includes('sample'))
      doubts.add('frequencyOffsetHz is not used where no axis is "sample"')
    const { chipRateHz = 0, sampleRateHz = Infinity } = source.sounder
    if (chipRateHz > 1.001 * sampleRateHz) doubts.add('chipRateHz is above sampleRateHz; are the two swapped?')
    const rates = { ...source.sounder, frequencyStepHz }
    for (const key of Object.keys(LEAST_HZ) as (keyof typeof LEAST_HZ)[]) {
      if ((rates[key] ?? Infinity) < LEAST_HZ[key])
        doubts.add(`${key} is only ${rates[key]} Hz; 30 MHz is written 30e6`)
    }
  }
  return [...doubts]
}

/** `inspect` marks what it had to guess. A placeholder rate must not reach a report unnoticed. */
export function unconfirmedGuesses(text: string, fileName: string): string[] {
  const lines = text.split('\n').flatMap((line, index) => (/^\s*[^#\s].*#\s*GUESS:/.test(line) ? [index + 1] : []))
  if (lines.length === 0) return []
  const where = `${fileName}, ${lines.length > 1 ? 'lines' : 'line'} ${lines.join(', ')}`
  return [`${where}: "inspect" had to guess here; check each value, then delete its GUESS comment`]
}
