// What a worker thread needs. Nothing here loads zod or yaml.
import { readdir } from 'node:fs/promises'
import { join } from 'node:path'
import { PolarstreamError, type TakeSource } from '@polarstream/core'
import type { CampaignLocation } from './location.ts'
import { BY_NOISE } from './recording/gains.ts'
import { existingFiles } from './recording/name-pattern.ts'
import { openRecording } from './recording/open-recording.ts'
import { systemGainOf } from './recording/system-gain.ts'

export type { CampaignLocation }

/**
 * Reads the headers of a location's files and plans its sweeps. Throws what is wrong with this location alone.
 * With `growing`, the sounder may still be writing: a file that cannot be read yet leaves its sweep unlisted.
 */
export async function openLocation(
  { take, source }: CampaignLocation,
  { growing = false }: { growing?: boolean } = {},
): Promise<TakeSource> {
  if (take.problem !== null) throw new PolarstreamError('FILE_MALFORMED', take.problem)
  if ('pathListFile' in source) return { take, sweeps: [], close: async () => {} }
  if ('archiveFolder' in source) {
    const { openArchivedSweeps } = await import('./archive/take-folder.ts')
    return { take, sweeps: await openArchivedSweeps(source.archiveFolder), close: async () => {} }
  }
  const { recording, notes, fileFindings, sweeps, close } = await openRecording(source, growing)
  const systemGainDb = systemGainOf(source, recording.layout.taps)
  return { take: { ...take, recording, fileFindings, systemGainDb, notes: [...take.notes, ...notes] }, sweeps, close }
}

/** The files of a location that exist now, as absolute paths. */
export async function locationFiles({ source }: CampaignLocation): Promise<string[]> {
  if ('pathListFile' in source) return [source.pathListFile]
  if ('archiveFolder' in source)
    return (await readdir(source.archiveFolder)).map((name) => join(source.archiveFolder, name))
  const patterns = [source.data.file, source.data.calibration?.file, source.data.correlator?.reference?.file]
  if (source.data.gains !== BY_NOISE) patterns.push(source.data.gains)
  const found = await Promise.all(patterns.map((pattern) => (pattern ? existingFiles(pattern, source) : [])))
  // A calibration that all locations share does not show that this one has been measured.
  return found[0].length > 0 ? [...new Set(found.flat())] : []
}
