import { messageOf } from '@polarstream/core'
import { type ByteSource, headOf } from '../byte-source.ts'
import { malformed, truncated, unsupported } from '../failures.ts'
import { checkLimit } from '../limits.ts'
import { decodeText } from '../text/decode-text.ts'
import type { Capture } from './captures.ts'
import { DATATYPE_FORM, parseDatatype } from './datatype.ts'

type Fields = Record<string, unknown> | null | undefined

function parseJson(source: ByteSource): Fields {
  const { path, size } = source
  checkLimit(path, 'the size in bytes of the SigMF metadata', size, 'indexBytes')
  const text = decodeText(headOf(source, size), path)
  try {
    return JSON.parse(text)
  } catch (cause) {
    if (text.split('{').length > text.split('}').length || !text.trim()) throw truncated(path, 'its JSON does not end')
    throw malformed(path, `the SigMF metadata is not JSON (${messageOf(cause)})`, cause)
  }
}

/** The names of the recordings in a collection. Undefined for the metadata of one recording. */
export function collectionStreams(source: ByteSource): string[] | undefined {
  const streams = (parseJson(source)?.collection as Fields)?.['core:streams']
  // Older collections have a pair of name and hash for each, and newer ones an object.
  return Array.isArray(streams) ? streams.map((stream) => String(stream?.name ?? stream?.[0])) : undefined
}

export type Metadata = ReturnType<typeof readMetadata>

/** The fields of SigMF's core namespace that say how to read the samples. */
export function readMetadata(source: ByteSource) {
  const { path } = source
  const json = parseJson(source)
  const global = json?.global as Fields
  const whole = (fields: Fields, key: string, least = 0): number => {
    const value = fields?.[`core:${key}`] ?? least
    if (typeof value === 'number' && Number.isSafeInteger(value) && value >= least) return value
    throw unsupported(path, `core:${key} is ${JSON.stringify(value)}; it must be a whole number from ${least}`)
  }
  const positive = (value: unknown) => (typeof value === 'number' && value > 0 ? value : undefined)
  const stated = global?.['core:datatype']
  const datatype = typeof stated === 'string' && parseDatatype(stated)
  if (!datatype)
    throw unsupported(path, `core:datatype is ${JSON.stringify(stated) ?? 'missing'}; it must be ${DATATYPE_FORM}`)
  const listed: Fields[] = Array.isArray(json?.captures) ? json.captures : []
  const starts = listed.map((capture) => whole(capture, 'sample_start'))
  if (starts.some((start, index) => start < starts[index - 1])) throw malformed(path, 'its captures are out of order')
  // Writers differ on whether sample_start counts from core:offset; where it can, it does.
  const offset = starts[0] >= whole(global, 'offset') ? whole(global, 'offset') : 0
  const dataset = global?.['core:dataset']
  return {
    ...datatype,
    channels: whole(global, 'num_channels', 1),
    trailingBytes: whole(global, 'trailing_bytes'),
    captures: listed.map(
      (capture, index): Capture => ({
        start: starts[index] - offset,
        headerBytes: whole(capture, 'header_bytes'),
        globalIndex: capture?.['core:global_index'] === undefined ? undefined : whole(capture, 'global_index'),
        carrierHz: positive(capture?.['core:frequency']),
        datetime: typeof capture?.['core:datetime'] === 'string' ? capture['core:datetime'] : undefined,
      }),
    ),
    dataset: typeof dataset === 'string' ? dataset : undefined,
    sampleRateHz: positive(global?.['core:sample_rate']),
  }
}
