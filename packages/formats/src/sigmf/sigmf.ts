// The ways in which SigMF recordings are stored: a pair of files, an archive, or a collection.
import { basename, dirname, join, posix } from 'node:path'
import { type ByteSource, type FileSource, openFileSource } from '../byte-source.ts'
import type { Contents, Entry } from '../catalogue.ts'
import type { OpenOptions } from '../data-file.ts'
import { unsupported } from '../failures.ts'
import { collectionStreams, type Metadata, readMetadata } from './metadata.ts'
import { recordingEntries } from './recording.ts'

const META = '.sigmf-meta'
const DATA = '.sigmf-data'

/** The data file has no signature, so here alone the name decides. */
export const isSigmfData = (path: string): boolean => path.endsWith(DATA)
export const isSigmfMetadata = (path: string, head: Buffer): boolean =>
  path.endsWith(META) || (/^\s*\{/.test(head.toString()) && head.includes('"core:'))
export const isMetadataMember = (name: string): boolean => name.endsWith(META) && !basename(name).startsWith('._')

function metadataAt(path: string): Metadata {
  const meta = openFileSource(path)
  try {
    return readMetadata(meta)
  } finally {
    meta.close()
  }
}

export async function readSigmfData(data: ByteSource, options: OpenOptions): Promise<Contents> {
  const metadata = metadataAt(data.path.slice(0, -DATA.length) + META)
  return { format: 'SigMF', entries: await recordingEntries('', metadata, data, options) }
}

const dataName = (metaName: string, { dataset }: Metadata) =>
  basename(dataset ?? metaName.replace(/\.[^./\\]*$/, '') + DATA)

/** The metadata of one recording, or a collection that names several beside it. */
export async function readSigmfMetadata(meta: ByteSource, options: OpenOptions): Promise<Contents> {
  const folder = dirname(meta.path)
  const streams = collectionStreams(meta)?.map((stream) => basename(stream, META))
  const opened: FileSource[] = []
  const close = () => {
    for (const data of opened) data.close()
  }
  try {
    const entries: Entry[] = []
    for (const name of streams ?? ['']) {
      const path = streams ? join(folder, name + META) : meta.path
      const metadata = streams ? metadataAt(path) : readMetadata(meta)
      const data = openFileSource(join(folder, dataName(path, metadata)))
      opened.push(data)
      entries.push(...(await recordingEntries(name, metadata, data, options)))
    }
    return { format: streams ? 'SigMF collection' : 'SigMF', entries, close }
  } catch (error) {
    close()
    throw error
  }
}

/** `members` gives the bytes of each file in a tar or zip archive, by its name there. */
export async function readSigmfArchive(
  path: string,
  members: Map<string, () => ByteSource | Promise<ByteSource>>,
  options: OpenOptions,
): Promise<Contents> {
  const entries: Entry[] = []
  for (const [name, meta] of members) {
    if (!isMetadataMember(name)) continue
    const metadata = readMetadata(await meta())
    const wanted = name.slice(0, name.lastIndexOf('/') + 1) + dataName(name, metadata)
    const data = members.get(wanted)
    if (!data) throw unsupported(path, `the archive lacks ${wanted}; pack it again with its samples`)
    entries.push(...(await recordingEntries(posix.basename(name, META), metadata, await data(), options)))
  }
  if (entries.length === 0) throw unsupported(path, 'this tar archive holds no SigMF recording; unpack it')
  // The name of an archive's only recording may be left out.
  if ([...members.keys()].filter(isMetadataMember).length === 1) entries[0].alias = ''
  return { format: 'SigMF archive', entries }
}
