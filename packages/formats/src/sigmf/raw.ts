import { PolarstreamError } from '@polarstream/core'
import { type ByteSource, requireBytes, sliceOf } from '../byte-source.ts'
import { type Contents, storedEntry } from '../catalogue.ts'
import type { OpenOptions } from '../data-file.ts'
import { truncated } from '../failures.ts'
import { checkedArrayBytes, product } from '../limits.ts'
import { DATATYPE_FORM, parseDatatype } from './datatype.ts'

/** Samples with no header of ours: the user says what they are. */
export function readRaw(source: ByteSource, options: NonNullable<OpenOptions['raw']>): Contents {
  const { path } = source
  const { shape: given = [-1], headerBytes = 0 } = options
  const invalid = (problem: string) => new PolarstreamError('CAMPAIGN_INVALID', `${path}: ${problem}`)
  const datatype = parseDatatype(options.type)
  if (!datatype) throw invalid(`the raw type "${options.type}" is unknown; write ${DATATYPE_FORM}`)
  const known = given.filter((size) => size !== -1)
  if (given.length - known.length > 1 || !known.every((size) => Number.isInteger(size) && size > 0)) {
    throw invalid(`the raw shape [${given.join(', ')}] must be whole numbers above 0, with -1 for at most one of them`)
  }
  if (!Number.isInteger(headerBytes) || headerBytes < 0) throw invalid('headerBytes must be a whole number, 0 or more')
  const { item, type, complex } = datatype
  const unitBytes = checkedArrayBytes(path, known, item.bytes)
  requireBytes(source, headerBytes + unitBytes, `[${given.join(', ')}] of ${options.type}`)
  const units = (source.size - headerBytes) / unitBytes
  if (known.length === given.length && units !== 1) {
    const message = `${path} has ${source.size} bytes, but the raw shape [${given.join(', ')}] of ${options.type} takes ${headerBytes + unitBytes}; check the type and the shape`
    throw new PolarstreamError('SHAPE_MISMATCH', message)
  }
  if (!Number.isInteger(units)) {
    throw truncated(
      path,
      `its ${source.size - headerBytes} bytes are no multiple of ${product(known)} samples of ${options.type} (if it is complete, check the type and the shape)`,
    )
  }
  const shape = given.map((size) => (size === -1 ? units : size))
  const samples = sliceOf(source, headerBytes, checkedArrayBytes(path, shape, item.bytes), 'the samples')
  const array = { shape, firstAxisFastest: false, item, source: samples }
  return { format: 'raw I/Q', entries: [storedEntry({ name: '', shape, type, complex }, () => array)] }
}
