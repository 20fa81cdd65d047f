import { stat } from 'node:fs/promises'
import { PolarstreamError } from '@polarstream/core'

/** Refuses a path that is a file or lies under one. It makes nothing, and a folder that is yet to be made passes. */
export async function checkFolder(flag: string, path: string): Promise<void> {
  const fault = await stat(path).then(
    (found) => !found.isDirectory() && 'this is a file',
    (error: NodeJS.ErrnoException) => error.code === 'ENOTDIR' && 'a part of this path is a file',
  )
  if (fault) throw new PolarstreamError('OUTPUT_UNWRITABLE', `${flag} ${path}: ${fault}; name a folder`)
}
