import { type ByteSource, headOf, openFileSource, requireBytes } from './byte-source.ts'
import { type Contents, dataFileOf } from './catalogue.ts'
import type { DataFile, OpenOptions } from './data-file.ts'
import { truncated, unsupported } from './failures.ts'
import { checkFullyWritten, findSuperblock, HDF5_MAGIC } from './hdf5/superblock.ts'
import { checkLimit } from './limits.ts'
import { isLevel4, readLevel4 } from './matlab/level4.ts'
import { MAT_HEADER_BYTES, readLevel5 } from './matlab/level5.ts'
import { NPY_MAGIC, readNpy } from './numpy/npy.ts'
import { readNpz } from './numpy/npz.ts'
import { Scratch } from './scratch.ts'
import { readRaw } from './sigmf/raw.ts'
import { isSigmfData, isSigmfMetadata, readSigmfArchive, readSigmfData, readSigmfMetadata } from './sigmf/sigmf.ts'
import { isTar } from './sigmf/tar.ts'
import { isText, linesOf } from './text/decode-text.ts'
import { readVnaCsv } from './vna/csv.ts'
import { isTouchstone, readTouchstone } from './vna/touchstone.ts'

const HEAD_BYTES = 4096
const ZIP_MAGIC = 'PK\x03\x04'
const MAT_TEXT = 'MATLAB '

/** The version and the byte-order mark that end the header of a MAT-file from Level 5 on. */
const MAT_MARKS: ReadonlyMap<string, 'little' | 'big' | 'hdf5'> = new Map([
  ['\x00\x01IM', 'little'],
  ['\x01\x00MI', 'big'],
  ['\x00\x02IM', 'hdf5'],
  ['\x02\x00MI', 'hdf5'],
])

function readText(source: ByteSource, encoding: string | undefined): Contents {
  const { path, size } = source
  checkLimit(path, 'the size in bytes of this text file', size, 'textBytes')
  const read = isTouchstone(path, linesOf(source, encoding)) ? readTouchstone : readVnaCsv
  return read(path, linesOf(source, encoding))
}

async function readContents(source: ByteSource, { raw, encoding }: OpenOptions, scratch: Scratch): Promise<Contents> {
  const { path, size } = source
  if (raw) return readRaw(source, raw)
  if (isSigmfData(path)) return readSigmfData(source)
  const head = headOf(source, HEAD_BYTES)
  const start = head.toString('latin1', 0, 8)
  if ([NPY_MAGIC, ZIP_MAGIC, HDF5_MAGIC, MAT_TEXT].some((magic) => magic.startsWith(start) && size <= magic.length)) {
    throw truncated(path, `it has ${size} bytes`)
  }
  if (start.startsWith(NPY_MAGIC)) return readNpy(source)
  if (start.startsWith(ZIP_MAGIC)) return readNpz(source, scratch)
  const mat = MAT_MARKS.get(head.toString('latin1', 124, 128))
  if (mat === 'little' || mat === 'big') return readLevel5(source, mat === 'little', scratch)
  if (isTar(head)) return readSigmfArchive(source)
  const superblock = findSuperblock(source)
  if (superblock !== undefined) {
    checkFullyWritten(source, superblock)
    // Loading the library takes longer than reading a whole location.
    const { readHdf5 } = await import('./hdf5/hdf5.ts')
    return readHdf5(source, mat === 'hdf5', scratch)
  }
  if (mat) throw truncated(path, 'it has the header of MAT v7.3 and no HDF5 data')
  if (start.startsWith(MAT_TEXT)) requireBytes(source, MAT_HEADER_BYTES, 'the MAT header')
  if (isLevel4(head)) return readLevel4(source)
  if (isSigmfMetadata(path, head)) return readSigmfMetadata(source)
  if (isText(head)) return readText(source, encoding)
  if (start.startsWith('\x1f\x8b')) throw unsupported(path, 'it is compressed with gzip; unpack it first')
  throw unsupported(
    path,
    'it holds bytes that text does not, and is not .npy, .npz, MAT, HDF5 or SigMF; if it is raw I/Q, give its sample type, such as cf32_le, under "raw" (for inspect, with --raw)',
  )
}

/** Opens an array or VNA file of any supported format, which its content tells. The caller closes it. */
export async function openDataFile(path: string, options: OpenOptions = {}): Promise<DataFile> {
  const source = openFileSource(path)
  const scratch = new Scratch(path)
  let contents: Contents | undefined
  const close = () => {
    const closing = contents
    contents = undefined
    source.close()
    scratch.close()
    closing?.close?.()
  }
  try {
    contents = await readContents(source, options, scratch)
    return dataFileOf(path, contents, close)
  } catch (error) {
    close()
    throw error
  }
}
