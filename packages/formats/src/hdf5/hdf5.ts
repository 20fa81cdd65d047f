import { realpathSync } from 'node:fs'
import { type ByteSource, openFileSource } from '../byte-source.ts'
import type { Contents } from '../catalogue.ts'
import { unsupported } from '../failures.ts'
import { listV73 } from '../matlab/v73.ts'
import type { Scratch } from '../scratch.ts'
import type { OpenHdf5 } from './dataset-entry.ts'
import { listGroups } from './groups.ts'
import { Hdf5File } from './library.ts'
import { type Addressing, findSuperblock, readSuperblock } from './superblock.ts'

/** The nearer of two attributes of one name wins. */
function attributesOf(file: Hdf5File, name: string): Map<string, number> {
  const attributes = new Map<string, number>()
  const segments = name.split('/')
  for (let depth = 0; depth <= segments.length; depth++) {
    const object = `/${segments.slice(0, depth).join('/')}`
    if (depth > 0 && !file.kind(object)) break
    for (const key of file.attributeNames(object)) {
      const value = file.numberAttribute(object, key)
      if (value !== undefined) attributes.set(key, value)
    }
  }
  return attributes
}

export async function readHdf5(
  source: ByteSource,
  addressing: Addressing,
  matlab: boolean,
  scratch: Scratch,
): Promise<Contents> {
  const root: OpenHdf5 = { file: await Hdf5File.open(source.path), source, addressing, scratch }
  const opened = new Map([[realpathSync(source.path), root]])
  const toClose: { close(): void }[] = [root.file]
  const close = () => {
    for (const each of toClose) each.close()
  }

  function openLinked(path: string): OpenHdf5 {
    const known = opened.get(realpathSync(path))
    if (known) return known
    const linked = openFileSource(path)
    toClose.push(linked)
    const superblock = findSuperblock(linked)
    if (superblock === undefined) throw unsupported(path, `${source.path} links into it, but it is not an HDF5 file`)
    const hdf5 = {
      addressing: readSuperblock(linked, superblock),
      file: root.file.openOther(path),
      source: linked,
      scratch,
    }
    toClose.push(hdf5.file)
    opened.set(realpathSync(path), hdf5)
    return hdf5
  }

  try {
    const entries = matlab ? listV73(root) : listGroups(root, openLinked)
    return {
      format: matlab ? 'MAT v7.3' : 'HDF5',
      entries,
      close,
      attributes: matlab ? undefined : (name) => attributesOf(root.file, name),
    }
  } catch (error) {
    close()
    throw error
  }
}
