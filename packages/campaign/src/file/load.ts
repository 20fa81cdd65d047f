import { stat } from 'node:fs/promises'
import { dirname, extname, join, resolve } from 'node:path'
import { PolarstreamError } from '@polarstream/core'
import { readText } from '@polarstream/formats'
import { archivedLocations } from '../archive/list-archived.ts'
import { invalid } from '../failures.ts'
import type { CampaignLocation } from '../location.ts'
import { resolveName } from '../recording/name-pattern.ts'
import { readLogbook } from '../tables/logbook.ts'
import { lazyPathList } from '../tables/path-lists/packed-paths.ts'
import { readPathList } from '../tables/path-lists/path-list.ts'
import { requireNoBlanks } from './blanks.ts'
import { type CampaignKeys, campaignKeys } from './campaign-keys.ts'
import { check, type Locator } from './check.ts'
import { doubtsAbout, type Listed, requireAreas, requireDistinct, unconfirmedGuesses } from './consistency.ts'
import { checkBaseStations } from './distances.ts'
import { type LocationEntry, recordingKeysOf, takeOf } from './resolve-location.ts'
import { SounderFiles } from './sounder-files.ts'
import { parseYaml } from './yaml-text.ts'

export interface Campaign {
  id: string
  /** The campaign file, as an absolute path. */
  file: string
  /** Every take of every location, in the order written. */
  locations: CampaignLocation[]
  /** The files that describe the campaign: its own, the logbook, antenna patterns, element positions and path lists. */
  inputs: string[]
  warnings: string[]
}

const FILE_NAMES = ['campaign.yaml', 'campaign.yml', 'campaign.json']
const MAX_FILE_BYTES = 32 * 2 ** 20

async function findCampaignFile(fileOrFolder: string): Promise<string> {
  const draft = '"polarstream inspect FILE" drafts a campaign file for a recording'
  const given = await stat(fileOrFolder).catch(() => null)
  if (!given) throw new PolarstreamError('FILE_MISSING', `${fileOrFolder}: there is no such campaign file or folder`)
  if (given.isDirectory()) {
    for (const name of FILE_NAMES) {
      if (await stat(join(fileOrFolder, name)).catch(() => null)) return join(fileOrFolder, name)
    }
    throw new PolarstreamError('FILE_MISSING', `${fileOrFolder}: this folder has no campaign.yaml; ${draft}`)
  }
  if (
    given.size > MAX_FILE_BYTES ||
    /^\.(np[yz]|mat|h5|hdf5|csv|xlsx|p2m|s\d+p|sigmf.*|bin)$/i.test(extname(fileOrFolder))
  ) {
    throw invalid(fileOrFolder, `this is not a campaign file; ${draft}`)
  }
  return fileOrFolder
}

/** The state of one loading: the campaign's keys, and what has been read besides. */
interface Loading {
  keys: CampaignKeys
  locate: Locator
  folder: string
  inputs: Set<string>
  warnings: string[]
}

function inputPath({ folder, inputs }: Loading, name: string): string {
  const path = resolveName(folder, name)
  inputs.add(path)
  return path
}

async function locationEntries(loading: Loading): Promise<LocationEntry[]> {
  const { locations = [] } = loading.keys
  if (Array.isArray(locations)) {
    return locations.map((keys, index) => ({ keys, locate: (path) => loading.locate(['locations', index, ...path]) }))
  }
  const { entries, warnings } = await readLogbook(inputPath(loading, locations.file), locations)
  loading.warnings.push(...warnings)
  return entries
}

async function recordedLocations(loading: Loading): Promise<Listed[]> {
  const { keys, locate, folder } = loading
  const sounderFiles = new SounderFiles((name) => inputPath(loading, name), loading.warnings)
  const listed: Listed[] = []
  for (const entry of await locationEntries(loading)) {
    if (entry.keys.exclude && !(entry.keys.file ?? entry.keys.data?.file ?? keys.data?.file)) {
      loading.warnings.push(
        `${entry.locate([])}: location "${entry.keys.id}" is excluded and has no file, so it is skipped`,
      )
      continue
    }
    const take = takeOf(keys, entry.keys)
    const { data, sounder: sounderKeys } = recordingKeysOf(keys, locate, entry)
    const sounder = await sounderFiles.resolve(sounderKeys)
    const source = { folder, names: { id: take.location, area: take.area }, data, sounder }
    listed.push({ ...entry, location: { take, source } })
  }
  return listed
}

async function pathListLocations(loading: Loading): Promise<Listed[]> {
  const listed: Listed[] = []
  for (const list of loading.keys.pathLists ?? []) {
    const { entries, files, warnings } = await readPathList(resolveName(loading.folder, list.file), list)
    const [pathListFile] = files.map((file) => inputPath(loading, file))
    loading.warnings.push(...warnings.filter((warning) => !loading.warnings.includes(warning)))
    const carrierHz = list.carrierHz ?? loading.keys.sounder?.carrierHz ?? null
    const systemGainDb = list.systemGainDb ?? ('lossDb' in (list.columns ?? {}) ? 0 : null)
    for (const { keys, locate, paths, problem, notes, polarizedAngle } of entries) {
      const pathList = problem ? null : lazyPathList(paths, { carrierHz, polarizedAngle })
      const take = { ...takeOf(loading.keys, keys), problem, notes, pathList, systemGainDb }
      listed.push({ keys, locate, location: { take, source: { pathListFile } } })
    }
  }
  return listed
}

/** Reads and checks a campaign file. It opens no recording, so a bad one fails only its own location, later. */
export async function loadCampaign(fileOrFolder: string, { allowEmpty = false } = {}): Promise<Campaign> {
  const fileName = await findCampaignFile(fileOrFolder)
  const text = await readText(fileName)
  requireNoBlanks(text, fileName)
  const { values, locate } = parseYaml(text, fileName)
  if (values === undefined) throw invalid(fileName, 'it is empty; it needs "campaign" and "locations"')
  const keys = check(campaignKeys, values, locate)
  const file = resolve(fileName)
  const loading: Loading = {
    keys,
    locate,
    folder: dirname(file),
    inputs: new Set([file]),
    warnings: unconfirmedGuesses(text, fileName),
  }
  const listed = [...(await recordedLocations(loading)), ...(await pathListLocations(loading))]
  if (listed.length === 0 && keys.archived && (keys.sounder || keys.data)) {
    loading.warnings.push(`${fileName}: "sounder" and "data" do not apply to archived takes, so they are not used`)
  }
  listed.push(...(await archivedLocations(keys, locate, loading.folder)))
  if (listed.length === 0 && !allowEmpty) {
    const logbook = keys.locations && !Array.isArray(keys.locations) && keys.locations.file
    const advice = logbook ? `add a row to ${logbook}` : 'add one under "locations", such as - { id: L1, file: L1.npy }'
    throw invalid(locate(['locations']), `there are no locations; ${advice}`)
  }
  requireDistinct(listed)
  requireAreas(listed)
  const locations = listed.map(({ location }) => location)
  loading.warnings.push(...checkBaseStations(keys, [...new Set(locations.map(({ take }) => take.area))], locate))
  const warnings = [...loading.warnings, ...doubtsAbout(locations).map((doubt) => `${fileName}: ${doubt}`)]
  return { id: keys.campaign, file, locations, inputs: [...loading.inputs], warnings }
}
