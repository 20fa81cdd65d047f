import type { CampaignKeys } from '../file/campaign-keys.ts'
import type { Locator } from '../file/check.ts'
import type { Listed } from '../file/consistency.ts'
import { takeOf } from '../file/resolve-location.ts'
import { resolveName } from '../recording/name-pattern.ts'

/** The takes under `archived`, each with what its entry changes. */
export async function archivedLocations(keys: CampaignKeys, locate: Locator, folder: string): Promise<Listed[]> {
  const listed: Listed[] = []
  for (const [index, entry] of (keys.archived ?? []).entries()) {
    // The codec takes long to load, and most campaigns have no use for it here.
    const { readArchivedTake } = await import('./take-folder.ts')
    const archiveFolder = resolveName(folder, entry.folder)
    const stored = await readArchivedTake(archiveFolder)
    const place = { id: stored.location, area: entry.area ?? stored.area, exclude: entry.exclude }
    const { excludedReason } = entry.exclude === undefined ? stored : takeOf(keys, place)
    const simulated = stored.simulated || keys.simulated === true
    const take = { ...stored, campaign: keys.campaign, area: place.area, excludedReason, simulated }
    listed.push({
      keys: place,
      locate: () => locate(['archived', index]),
      location: { take, source: { archiveFolder } },
    })
  }
  return listed
}
