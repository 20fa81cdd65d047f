import { readFile, stat } from 'node:fs/promises'
import { dirname, extname, join, resolve } from 'node:path'
import { keyOf, PolarstreamError } from '@polarstream/core'
import { decodeText } from '@polarstream/formats'
import type { CampaignLocation } from '../location.ts'
import { campaignKeys } from './campaign-keys.ts'
import { check, invalid } from './check.ts'
import { type LocationEntry, recordingKeysOf, takeOf } from './resolve-location.ts'
import { parseYaml } from './yaml-text.ts'

export interface Campaign {
  id: string
  /** The campaign file, as an absolute path. */
  file: string
  /** Every take of every location, in the order written. */
  locations: CampaignLocation[]
  /** The files that describe the campaign: its own, the logbook, antenna patterns and path lists. */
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
  if (given.size > MAX_FILE_BYTES || /^\.(np[yz]|mat|h5|hdf5|csv|s\d+p|sigmf.*|bin)$/i.test(extname(fileOrFolder))) {
    throw invalid(fileOrFolder, `this is not a campaign file; ${draft}`)
  }
  return fileOrFolder
}

/** Reads and checks a campaign file. It opens no recording, so a bad one fails only its own location, later. */
export async function loadCampaign(fileOrFolder: string, { allowEmpty = false } = {}): Promise<Campaign> {
  const fileName = await findCampaignFile(fileOrFolder)
  const { values, locate } = parseYaml(decodeText(await readFile(fileName), fileName), fileName)
  const keys = check(campaignKeys, values, locate)
  const file = resolve(fileName)
  const folder = dirname(file)
  const entries: LocationEntry[] = (Array.isArray(keys.locations) ? keys.locations : []).map((own, index) => ({
    keys: own,
    locate: (path) => locate(['locations', index, ...path]),
  }))
  const seen = new Set<string>()
  const locations = entries.map((entry) => {
    const take = takeOf(keys, entry.keys)
    if (seen.has(keyOf(take.location, take.take))) throw invalid(entry.locate([]), `"${take.location}" stands twice`)
    seen.add(keyOf(take.location, take.take))
    const { data, sounder } = recordingKeysOf(keys, locate, entry)
    return { take, source: { folder, names: { id: take.location, area: take.area }, data, sounder } }
  })
  if (locations.length === 0 && !allowEmpty) throw invalid(fileName, 'it lists no locations')
  return { id: keys.campaign, file, locations, inputs: [file], warnings: [] }
}
