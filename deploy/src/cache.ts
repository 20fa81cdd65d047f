import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs'
import { homedir } from 'node:os'
import { join, resolve } from 'node:path'
import { withLock } from './lock.ts'

export const cacheFolder = (): string =>
  resolve(process.env.POLARSTREAM_CACHE_DIR || join(homedir(), '.cache', 'polarstream'))

/** The folder `name` of this machine's cache. The first caller fills it, and it appears only when it is complete. */
export async function cached(name: string, fill: (folder: string) => Promise<void>): Promise<string> {
  const folder = join(cacheFolder(), name)
  if (existsSync(folder)) return folder
  await withLock(`${folder}.lock`, async () => {
    if (existsSync(folder)) return
    const staging = `${folder}.partial`
    rmSync(staging, { recursive: true, force: true })
    mkdirSync(staging)
    await fill(staging)
    renameSync(staging, folder)
  })
  return folder
}
