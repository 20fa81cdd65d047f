import { basename, dirname, join, posix } from 'node:path'
import { type ByteSource, openFileSource, requireBytes } from '../byte-source.ts'
import { type Contents, type Entry, storedEntry } from '../catalogue.ts'
import { truncated, unsupported } from '../failures.ts'
import { checkedArrayBytes } from '../limits.ts'
import { readMetadata } from './metadata.ts'
import { tarMembers } from './tar.ts'

type Metadata = ReturnType<typeof readMetadata>

const META = '.sigmf-meta'
const DATA = '.sigmf-data'

/** The samples alone, without the header that may come before each capture. */
function withoutHeaders(data: ByteSource, { captures, trailingBytes }: Metadata, frameBytes: number): ByteSource {
  const runs = [{ from: 0, skipped: 0 }]
  for (const { start, headerBytes } of captures) {
    if (headerBytes > 0) runs.push({ from: start * frameBytes, skipped: runs[runs.length - 1].skipped + headerBytes })
  }
  const notSamples = runs[runs.length - 1].skipped + trailingBytes
  requireBytes(data, notSamples + ((captures.at(-1)?.start ?? 0) + 1) * frameBytes, 'its last capture')
  return {
    path: data.path,
    size: data.size - notSamples,
    read(position, into) {
      let run = runs.findLastIndex(({ from }) => from <= position)
      for (let done = 0; done < into.length; run++) {
        const end = Math.min(into.length, (runs[run + 1]?.from ?? Number.POSITIVE_INFINITY) - position)
        data.read(position + done + runs[run].skipped, into.subarray(done, end))
        done = end
      }
    },
  }
}

function recordingEntry(name: string, metadata: Metadata, data: ByteSource): Entry {
  const { item, type, complex, channels, sampleRateHz, carrierHz } = metadata
  const frameBytes = checkedArrayBytes(data.path, [channels], item.bytes)
  const source = withoutHeaders(data, metadata, frameBytes)
  if (source.size % frameBytes !== 0) throw truncated(data.path, 'it ends in the middle of a sample')
  const shape = [source.size / frameBytes, channels]
  checkedArrayBytes(data.path, shape, item.bytes)
  const array = { shape, firstAxisFastest: false, item, source }
  return storedEntry({ name, shape, type, complex, sampleRateHz, carrierHz }, () => array)
}

/** The data file has no signature, so here alone the name decides. */
export const isSigmfData = (path: string): boolean => path.endsWith(DATA)
export const isSigmfMetadata = (path: string, head: Buffer): boolean =>
  path.endsWith(META) || (/^\s*\{/.test(head.toString()) && head.includes('"core:'))

export function readSigmfData(data: ByteSource): Contents {
  const meta = openFileSource(data.path.slice(0, -DATA.length) + META)
  try {
    return { format: 'SigMF', entries: [recordingEntry('', readMetadata(meta), data)] }
  } finally {
    meta.close()
  }
}

const dataName = (metaName: string, { dataset }: Metadata) =>
  basename(dataset ?? metaName.replace(/\.[^./\\]*$/, '') + DATA)

export function readSigmfMetadata(meta: ByteSource): Contents {
  const metadata = readMetadata(meta)
  const data = openFileSource(join(dirname(meta.path), dataName(meta.path, metadata)))
  try {
    return { format: 'SigMF', entries: [recordingEntry('', metadata, data)], close: data.close }
  } catch (error) {
    data.close()
    throw error
  }
}

export function readSigmfArchive(archive: ByteSource): Contents {
  const members = tarMembers(archive)
  const entries = [...members]
    .filter(([name]) => name.endsWith(META) && !basename(name).startsWith('._'))
    .map(([name, meta]) => {
      const metadata = readMetadata(meta)
      const wanted = name.slice(0, name.lastIndexOf('/') + 1) + dataName(name, metadata)
      const data = members.get(wanted)
      if (!data) throw unsupported(archive.path, `the archive lacks ${wanted}; pack it again with its samples`)
      return recordingEntry(posix.basename(name, META), metadata, data)
    })
  if (entries.length === 0) throw unsupported(archive.path, 'this tar archive holds no SigMF recording; unpack it')
  return { format: 'SigMF archive', entries }
}
