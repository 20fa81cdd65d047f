import { stat } from 'node:fs/promises'
import { PolarstreamError } from '@polarstream/core'

/** Refuses a path that is a file or lies under one. It creates nothing, and accepts a folder that does not exist yet. */
export async function checkFolder(flag: string, path: string): Promise<void> {
  const fault = await stat(path).then(
    (found) => !found.isDirectory() && 'this is a file',
    (error: NodeJS.ErrnoException) => error.code === 'ENOTDIR' && 'a part of this path is a file',
  )
  if (fault) throw new PolarstreamError('OUTPUT_UNWRITABLE', `${flag} ${path}: ${fault}; name a folder`)
}
