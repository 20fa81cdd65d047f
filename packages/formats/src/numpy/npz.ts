import type { ByteSource } from '../byte-source.ts'
import { type Contents, type Entry, unreadableEntry } from '../catalogue.ts'
import { unsupported } from '../failures.ts'
import { checkInflatedSize, inflateHead, inflateWhole } from '../inflate.ts'
import type { Scratch } from '../scratch.ts'
import { NPY_PREFIX_BYTES, npyEntry, npyHeaderRange } from './npy.ts'
import { type ZipMember, zipMembers } from './zip.ts'

const [STORED, DEFLATED] = [0, 8]

function entryOf(member: ZipMember, scratch: Scratch): Entry {
  const name = member.name.replace(/\.npy$/, '')
  if (member.encrypted || (member.method !== STORED && member.method !== DEFLATED)) {
    return unreadableEntry(
      name,
      [],
      'unknown',
      'it is encrypted, or compressed otherwise than by numpy.savez_compressed',
    )
  }
  const source = member.bytes()
  if (member.method === STORED) return npyEntry(name, source, source.size, () => source)
  const deflated = { source, crc: member.crc }
  checkInflatedSize(deflated, member.size)
  const [, headerEnd] = npyHeaderRange(inflateHead(deflated, NPY_PREFIX_BYTES))
  return npyEntry(name, inflateHead(deflated, headerEnd), member.size, () =>
    inflateWhole(deflated, member.size, scratch),
  )
}

export function readNpz(source: ByteSource, scratch: Scratch): Contents {
  const entries: Entry[] = []
  for (const member of zipMembers(source)) {
    // macOS adds a resource fork of the same name to each file that it zips.
    if (member.name.endsWith('.npy') && !member.name.startsWith('__MACOSX/')) entries.push(entryOf(member, scratch))
  }
  if (entries.length > 0) return { format: 'NumPy .npz', entries }
  throw unsupported(
    source.path,
    'this zip archive holds no .npy array; unpack it, or if it is a workbook save it as CSV',
  )
}
