import { type Contents, type Entry, lastOfEachName, unreadableEntry } from '../catalogue.ts'
import { checkInflatedSize, inflateHead, inflateWhole } from '../inflate.ts'
import type { Scratch } from '../scratch.ts'
import { NPY_PREFIX_BYTES, npyArray, npyHeaderRange } from './npy.ts'
import { canUnpack, STORED, type ZipMember } from './zip.ts'

function entriesOf(name: string, member: ZipMember, scratch: Scratch): Entry[] {
  if (!canUnpack(member)) {
    const why = 'it is encrypted, or compressed otherwise than by numpy.savez_compressed'
    return [unreadableEntry(name, [], 'unknown', why)]
  }
  const source = member.bytes()
  if (member.method === STORED) return npyArray(source, source.size, () => source).entries(name)
  const deflated = { source, crc: member.crc }
  checkInflatedSize(deflated, member.size)
  const [, headerEnd] = npyHeaderRange(inflateHead(deflated, NPY_PREFIX_BYTES))
  const whole = () => inflateWhole(deflated, member.size, scratch)
  return npyArray(inflateHead(deflated, headerEnd), member.size, whole).entries(name)
}

export function readNpz(path: string, arrays: ZipMember[], scratch: Scratch): Contents {
  const variables = arrays.map((member) => {
    const name = member.name.replace(/\.npy$/, '')
    return { name, entries: entriesOf(name, member, scratch) }
  })
  return { format: 'NumPy .npz', entries: lastOfEachName(path, variables) }
}
