// Formats that we recognise and do not read, each with the way out.
import type { PolarstreamError } from '@polarstream/core'
import { unsupported } from './failures.ts'

const UNPACK = 'unpack it first'
const TO_ARRAYS = 'save its arrays as .npy, .npz, .mat or HDF5'
const TO_TABLE = 'save the sheet as CSV or .xlsx'

/** Bytes that the file begins with, or a pattern for its first text; its name; what to do. */
const SIGNATURES: [signature: string | RegExp, format: string, wayOut: string][] = [
  [/^(?:\xef\xbb\xbf)?(?:\s*[#!].*\n)*\s*CITIFILE\s/i, 'a CITIfile', 'save the measurement as Touchstone (.s2p)'],
  [/^[#%] Created by Octave/, "in Octave's text format", 'in Octave, load it and save it with "save -v7"'],
  ['Octave-1-', "in Octave's binary format", 'in Octave, load it and save it with "save -v7"'],
  [/^TDS[mh]/, 'a LabVIEW TDMS file', `read it with the Python package npTDMS, and ${TO_ARRAYS}`],
  ['LabVIEW Measurement', 'a LabVIEW .lvm file', TO_ARRAYS],
  [/^BEGIN ACDATA/im, 'an MDIF file', 'save the measurement as Touchstone (.s2p)'],
  ['\xd0\xcf\x11\xe0', 'an old Excel workbook (.xls), or one with a password', `${TO_TABLE}, without a password`],
  [/^PK.{28}mimetypeapplication\/vnd\.oasis/s, 'an OpenDocument file (.ods)', TO_TABLE],
  [/^PK.{28}[^/]*\/data\.pkl/s, 'a PyTorch file', 'save its tensors with numpy.savez'],
  ...['\x02', '\x03', '\x04\x95', '\x05\x95'].map((protocol): [string, string, string] => [
    `\x80${protocol}`,
    'a Python pickle, which could run code when it is read',
    'save its arrays with numpy.savez',
  ]),
  ['PAR1', 'a Parquet file', 'save the table as CSV'],
  ['ARROW1', 'an Arrow or Feather file', 'save the table as CSV'],
  ['SQLite format 3', 'an SQLite database', 'export the table as CSV'],
  ...['\x01', '\x02', '\x05'].map((version): [string, string, string] => [
    `CDF${version}`,
    'a classic netCDF file',
    'convert it with "nccopy -k nc4", which gives HDF5',
  ]),
  ['\x0e\x03\x13\x01', 'an HDF4 file', 'convert it with h4toh5'],
  [/^RD[XA]\d\n/, 'an R data file', 'save the table as CSV, or the arrays as HDF5'],
  [
    /^(?:RIFF|RF64).{4}WAVE/s,
    'a WAV file',
    'if it holds I/Q, give its sample type and headerBytes (often 44) under "raw"',
  ],
  ...['\xd4\xc3\xb2\xa1', '\xa1\xb2\xc3\xd4', '\n\r\r\n'].map((magic): [string, string, string] => [
    magic,
    'a packet capture',
    `extract the channel estimates with the radio's own tool, and ${TO_ARRAYS}`,
  ]),
  ['\x1f\x8b', 'compressed with gzip', UNPACK],
  ['\xfd7zXZ', 'compressed with xz', UNPACK],
  [/^BZh\d1AY/, 'compressed with bzip2', UNPACK],
  ['\x28\xb5\x2f\xfd', 'compressed with Zstandard', UNPACK],
  ['7z\xbc\xaf', 'a 7-Zip archive', UNPACK],
  ['Rar!', 'a RAR archive', UNPACK],
  ['%PDF-', 'a PDF document', 'export the numbers themselves'],
  ['\x89PNG', 'a picture', 'export the numbers themselves'],
  ['\xff\xd8\xff', 'a picture', 'export the numbers themselves'],
  ['version https://git-lfs', 'a Git LFS pointer, and not the data', 'fetch the data with "git lfs pull"'],
  [/^\s*<(?:!doctype html|html)/i, 'a web page, and not the data', 'download the file itself'],
]

/** The refusal for a file that begins so, if its format is one of those. */
export function foreignFormat(path: string, head: Uint8Array): PolarstreamError | undefined {
  const start = Buffer.from(head).toString('latin1')
  const found = SIGNATURES.find(([sign]) => (typeof sign === 'string' ? start.startsWith(sign) : sign.test(start)))
  return found && unsupported(path, `it is ${found[1]}; ${found[2]}`)
}
