import { createHash } from 'node:crypto'
import { stat } from 'node:fs/promises'
import { type CampaignLocation, locationFiles } from '@polarstream/campaign'

/** 96 bits of SHA-256. */
export function digestOf(...parts: (string | Uint8Array)[]): string {
  const hash = createHash('sha256')
  for (const part of parts) hash.update(part)
  return hash.digest('base64url').slice(0, 16)
}

/** Changes when any of the files does. Times are only compared with themselves, so a wrong clock does no harm. */
export async function stampOf(files: string[]): Promise<string> {
  const stamps = await Promise.all(
    // The change time tells even a copy that kept the size and the modification time.
    files.map((file) => stat(file).then(({ size, mtimeMs, ctimeMs }) => [file, size, mtimeMs, ctimeMs], String)),
  )
  return digestOf(JSON.stringify(stamps))
}

/** A folder that cannot be listed shows as an error when the location is opened. */
export const filesOf = (location: CampaignLocation): Promise<string[]> =>
  locationFiles(location).then(
    (files) => files.sort(),
    () => [],
  )
