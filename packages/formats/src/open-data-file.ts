import { type ByteSource, headOf, openFileSource, requireBytes } from './byte-source.ts'
import type { Contents } from './catalogue.ts'
import type { DataFile, OpenOptions } from './data-file.ts'
import { truncated, unsupported } from './failures.ts'
import { foreignFormat } from './foreign-formats.ts'
import { findSuperblock, HDF5_MAGIC, readSuperblock } from './hdf5/superblock.ts'
import { checkLimit } from './limits.ts'
import { isLevel4, readLevel4 } from './matlab/level4.ts'
import { MAT_HEADER_BYTES, readLevel5 } from './matlab/level5.ts'
import { NPY_MAGIC, readNpy } from './numpy/npy.ts'
import { readNpz } from './numpy/npz.ts'
import { unzipped, ZIP_MAGIC, zipMembers } from './numpy/zip.ts'
import { Scratch } from './scratch.ts'
import { readRaw } from './sigmf/raw.ts'
import {
  isMetadataMember,
  isSigmfData,
  isSigmfMetadata,
  readSigmfArchive,
  readSigmfData,
  readSigmfMetadata,
} from './sigmf/sigmf.ts'
import { isTar, tarMembers } from './sigmf/tar.ts'
import { isText, linesOf } from './text/decode-text.ts'
import { isPacked, unpack } from './unpack.ts'
import { dataFileOf } from './variables.ts'
import { readVnaCsv } from './vna/csv.ts'
import { isTouchstone, readTouchstone } from './vna/touchstone.ts'

const HEAD_BYTES = 4096
const MAT_TEXT = 'MATLAB '

/** The version and the byte-order mark that end the header of a MAT-file from Level 5 on. */
const MAT_MARKS: ReadonlyMap<string, 'little' | 'big' | 'hdf5'> = new Map([
  ['\x00\x01IM', 'little'],
  ['\x01\x00MI', 'big'],
  ['\x00\x02IM', 'hdf5'],
  ['\x02\x00MI', 'hdf5'],
])

function readText(source: ByteSource, head: Buffer, { encoding, columns }: OpenOptions): Contents {
  const { path, size } = source
  checkLimit(path, 'the size in bytes of this text file', size, 'textBytes')
  const lines = () => linesOf(source, encoding)
  try {
    return isTouchstone(path, lines()) ? readTouchstone(path, lines()) : readVnaCsv(path, lines(), columns)
  } catch (error) {
    throw foreignFormat(path, head) ?? error
  }
}

function readZip(source: ByteSource, head: Buffer, options: OpenOptions, scratch: Scratch) {
  const { path } = source
  // macOS adds a resource fork of the same name to each file that it zips.
  const members = [...zipMembers(source)].filter(({ name }) => !name.startsWith('__MACOSX/'))
  const arrays = members.filter(({ name }) => name.endsWith('.npy'))
  if (arrays.length > 0) return readNpz(path, arrays, scratch)
  if (members.some(({ name }) => isMetadataMember(name)))
    return readSigmfArchive(path, new Map(members.map((one) => [one.name, () => unzipped(one, scratch)])), options)
  if (members.some(({ name }) => name.startsWith('xl/')))
    throw unsupported(
      path,
      'it is a workbook, which may be a logbook or a path list; save a response as CSV or as an array',
    )
  throw (
    foreignFormat(path, head) ??
    unsupported(path, 'this zip archive holds no .npy array and no SigMF recording; unpack it')
  )
}

/** `unpacked` tells that the source is what a compressed file holds, and not a file on disk. */
async function readContents(
  source: ByteSource,
  options: OpenOptions,
  scratch: Scratch,
  unpacked = false,
): Promise<Contents> {
  const { path, size } = source
  if (options.raw) return readRaw(source, options.raw)
  if (isSigmfData(path)) return readSigmfData(source, options)
  const head = headOf(source, HEAD_BYTES)
  const start = head.toString('latin1', 0, 8)
  if ([NPY_MAGIC, ZIP_MAGIC, HDF5_MAGIC, MAT_TEXT].some((magic) => magic.startsWith(start) && size <= magic.length)) {
    throw truncated(path, `it has ${size} bytes`)
  }
  if (start.startsWith(NPY_MAGIC)) return readNpy(source)
  if (start.startsWith(ZIP_MAGIC)) return readZip(source, head, options, scratch)
  if (isPacked(start) && !unpacked) return readContents(await unpack(source, start, scratch), options, scratch, true)
  const mat = MAT_MARKS.get(head.toString('latin1', 124, 128))
  if (mat === 'little' || mat === 'big') return readLevel5(source, mat === 'little', scratch)
  if (isTar(head)) {
    return readSigmfArchive(path, new Map([...tarMembers(source)].map(([name, bytes]) => [name, () => bytes])), options)
  }
  const superblock = findSuperblock(source)
  if (superblock !== undefined) {
    if (unpacked) throw unsupported(path, 'it is a compressed HDF5 file; unpack it first')
    const addressing = readSuperblock(source, superblock)
    // Loading the library takes longer than reading a whole location.
    const { readHdf5 } = await import('./hdf5/hdf5.ts')
    return readHdf5(source, addressing, mat === 'hdf5', scratch)
  }
  if (mat) throw truncated(path, 'it has the header of MAT v7.3 and no HDF5 data')
  if (start.startsWith(MAT_TEXT)) requireBytes(source, MAT_HEADER_BYTES, 'the MAT header')
  if (isLevel4(head)) return readLevel4(source)
  if (isSigmfMetadata(path, head)) return readSigmfMetadata(source, options)
  if (isText(head)) return readText(source, head, options)
  const unknown =
    'it holds bytes that text does not, and is not .npy, .npz, MAT, HDF5 or SigMF; if it is raw I/Q, give its sample type, such as cf32_le, under "raw" (for inspect, with --raw)'
  throw foreignFormat(path, head) ?? unsupported(path, unknown)
}

/** Whether a file has arrays, as .npy, .npz, MAT and HDF5 files do, and is not text or a workbook. */
export function holdsArrays(path: string): boolean {
  const source = openFileSource(path)
  try {
    const head = headOf(source, HEAD_BYTES)
    const start = head.toString('latin1', 0, 8)
    if (start.startsWith(ZIP_MAGIC)) return [...zipMembers(source)].some(({ name }) => name.endsWith('.npy'))
    const isMat = MAT_MARKS.has(head.toString('latin1', 124, 128)) || isLevel4(head)
    return isMat || start.startsWith(NPY_MAGIC) || findSuperblock(source) !== undefined
  } finally {
    source.close()
  }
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
