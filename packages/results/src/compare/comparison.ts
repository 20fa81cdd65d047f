import { existsSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { PolarstreamError } from '@polarstream/core'
import type { Path } from '@polarstream/schemas'
import { naturallySorted } from '../natural-order.ts'
import { someOf } from '../terminal-text.ts'
import { type AreaComparison, compareAreas } from './area-comparison.ts'
import { type PathScore, scorePaths, type Trial } from './path-score.ts'
import { readPaths, readResults, type StoredLocation, type StoredResults, valueAt } from './read-results.ts'

export interface Comparison {
  /** The results, and the reference that they are compared with. */
  a: string
  b: string
  against: 'results' | 'true paths'
  simulated: boolean
  /** The settings that differ, and the software version if it differs. */
  settings: { name: string; a: unknown; b: unknown }[]
  areas: AreaComparison[]
  /** The paths of `a`, with those of `b` for reference; null if no location can be compared. */
  paths: { all: PathScore; areas: ({ area: string } & PathScore)[] } | null
  notes: string[]
}

/** A folder that `simulate` wrote stands for its true paths. */
function identify(path: string): { path: string; results: boolean } {
  const found = statSync(path, { throwIfNoEntry: false })
  if (found && !found.isDirectory()) return { path, results: false }
  if (existsSync(join(path, 'analysis.json'))) return { path, results: true }
  if (existsSync(join(path, 'true-paths.csv'))) return { path: join(path, 'true-paths.csv'), results: false }
  const complaint = found ? 'holds neither analysis.json nor true-paths.csv' : 'does not exist'
  throw new PolarstreamError(
    'FILE_MISSING',
    `${path} ${complaint}; name a folder that analyze or export wrote, or a CSV file of true paths`,
  )
}

function comparePaths(
  a: StoredResults,
  b: string,
  references: Map<string, Path[]>,
  chipOf: (location: StoredLocation) => number | null,
) {
  const counted = a.locations.filter((location) => location.counted)
  const shared = counted.filter(({ location }) => references.has(location))
  const trials = shared.flatMap((location): Trial[] => {
    const chipNs = chipOf(location)
    return chipNs ? [{ location, chipNs, reference: references.get(location.location) as Path[] }] : []
  })
  const countedIds = new Set(counted.map(({ location }) => location))
  const unpaired: [string, string[]][] = [
    [`missing from or left out of ${a.folder}`, [...references.keys()].filter((id) => !countedIds.has(id))],
    [`missing from or left out of ${b}`, [...countedIds].filter((id) => !references.has(id))],
    [
      'a path list has no chip length, so give one with --chip-ns',
      shared.filter((location) => !chipOf(location)).map(({ location }) => location),
    ],
  ]
  const notes = unpaired
    .filter(([, ids]) => ids.length > 0)
    .map(([why, ids]) => `The paths of ${someOf(ids)} are not compared: ${why}.`)
  const vague = trials
    .flatMap(({ location, reference }) => [...location.paths, ...reference])
    .filter((path) => path.delayNs === null || path.azimuthDeg === null || path.elevationDeg === null)
  if (vague.length > 0) {
    notes.push(
      `A delay, azimuth or elevation is empty in ${vague.length} of the paths. They are matched by their other values, so they match more easily.`,
    )
  }
  const areas = naturallySorted(new Set(trials.map(({ location }) => location.area)), (area) => [area])
  const scoreOf = (area: string) => ({ area, ...scorePaths(trials.filter(({ location }) => location.area === area)) })
  return { paths: trials.length > 0 ? { all: scorePaths(trials), areas: areas.map(scoreOf) } : null, notes }
}

const isSimulated = ({ analysis }: StoredResults) => valueAt(analysis, 'simulated') === true

async function againstTruth(a: StoredResults, file: string, chipNs?: number): Promise<Comparison> {
  const truths = await readPaths(file)
  const { paths, notes } = comparePaths(a, file, truths, (location) => chipNs ?? location.chipNs)
  if (!paths)
    throw new PolarstreamError('USAGE', `${a.folder} and ${file} have no location to compare. ${notes.join(' ')}`)
  return {
    a: a.folder,
    b: file,
    against: 'true paths',
    simulated: isSimulated(a),
    settings: [],
    areas: [],
    paths,
    notes,
  }
}

function sideBySide(a: StoredResults, b: StoredResults, chipNs?: number): Comparison {
  const [ofA, ofB] = [a, b].map(({ analysis }) => ({
    softwareVersion: valueAt(analysis, 'softwareVersion'),
    ...Object(valueAt(analysis, 'settings')),
  }))
  const settings = Object.keys({ ...ofA, ...ofB })
    .map((name) => ({ name, a: valueAt(ofA, name) ?? null, b: valueAt(ofB, name) ?? null }))
    .filter((setting) => JSON.stringify(setting.a) !== JSON.stringify(setting.b))
  const others = new Map(b.locations.filter(({ counted }) => counted).map((location) => [location.location, location]))
  const references = new Map([...others].map(([id, { paths }]) => [id, paths]))
  const chipOf = (location: StoredLocation) =>
    chipNs ?? location.chipNs ?? others.get(location.location)?.chipNs ?? null
  return {
    a: a.folder,
    b: b.folder,
    against: 'results',
    simulated: isSimulated(a) || isSimulated(b),
    settings,
    areas: compareAreas(a.areas, b.areas),
    ...comparePaths(a, b.folder, references, chipOf),
  }
}

/** Two result folders, or one and a CSV file of true paths in either order. `chipNs` replaces the sounder's own. */
export async function compareResults(first: string, second: string, chipNs?: number): Promise<Comparison> {
  const [one, other] = [identify(first), identify(second)]
  const [a, b] = one.results ? [one, other] : [other, one]
  if (!a.results) {
    throw new PolarstreamError(
      'USAGE',
      `neither ${first} nor ${second} is a result folder; name one that analyze or export wrote`,
    )
  }
  const results = await readResults(a.path)
  return b.results ? sideBySide(results, await readResults(b.path), chipNs) : againstTruth(results, b.path, chipNs)
}
