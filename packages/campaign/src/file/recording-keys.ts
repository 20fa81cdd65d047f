// The keys of `sounder` and `data`. Each may also be set on a location.
import { COLUMN_KINDS } from '@polarstream/formats'
import { LIMITS } from '@polarstream/schemas'
import * as z from 'zod'
import { AXIS_NAMES } from '../recording/axes.ts'
import { arrayKeys, portCorrectionKeys } from './array-keys.ts'
import {
  anyNumber,
  between,
  choice,
  fileOrMap,
  flag,
  listOf,
  mapOf,
  optional,
  positive,
  setOf,
  text,
  whole,
} from './values.ts'

const antenna = mapOf({
  azimuthBeamwidthDeg: positive.describe('3 dB beamwidth in azimuth, in degrees.'),
  elevationBeamwidthDeg: positive.describe('3 dB beamwidth in elevation, in degrees.'),
  floorDb: optional(between(-300, 0), 'Lowest gain, in dB relative to the peak; -30 by default.'),
})

export const sounderKeys = mapOf({
  carrierHz: optional(positive, 'Carrier frequency in Hz.'),
  sampleRateHz: optional(positive, 'Taps or raw samples per second. A frequency axis or a SigMF file gives its own.'),
  chipRateHz: optional(positive, 'Chip rate in Hz; the sample rate by default.'),
  pulse: optional(choice('triangle', 'sinc', 'raised_cosine', 'hann'), 'Response of the sounder to one path.'),
  pulseRollOff: optional(between(0, 1), 'Roll-off of a raised_cosine pulse.'),
  elementSpacingWavelengths: optional(positive, 'Element spacing of a vertical line, in wavelengths.'),
  fullScale: optional(positive, 'Largest real or imaginary part that the receiver can store, before `scale`.'),
  xpdDb: optional(anyNumber, 'Cross-polar discrimination of the Tx and Rx antennas together, in dB.'),
  antenna: optional(antenna, 'Pattern of one Rx element, by its beamwidths.'),
  pattern: optional(text, 'A measured pattern: a CSV file with azimuth_deg and gain_db, or an MSI file.'),
  azimuthStepDeg: optional(
    between(-360, 360).refine((step) => Math.abs(step) >= 360 / LIMITS.azimuths, 'must be at least 0.1 either way'),
    'Rotator step in degrees; negative if the readings count down.',
  ),
  azimuthStartDeg: optional(between(-360, 360), 'First rotator reading in degrees.'),
  azimuthCount: optional(whole(1, LIMITS.azimuths), 'Number of azimuths in a complete pass, for a sector scan.'),
  azimuthsDeg: optional(listOf(between(-720, 720), '[0, 10, 30]'), 'Every rotator reading, in stored order.'),
  azimuthDirection: optional(
    choice('clockwise', 'counterclockwise'),
    'The direction in which the readings increase, seen from above.',
  ),
  fullCircle: optional(flag, 'Whether the last azimuth is a neighbour of the first; false for a sector scan.'),
  ...arrayKeys,
  systemGainDb: optional(
    between(-400, 400),
    'Power in dB that a path without loss would have, including the gains of both antennas. It is needed for path loss.',
  ),
})

const axis = z.union([choice(...AXIS_NAMES), whole(0)], `must be an index from 0 or one of ${AXIS_NAMES.join(', ')}`)
const polarizations = setOf(choice('V', 'H'), '[V, H]')
const variableByPair = mapOf({ VV: text.optional(), VH: text.optional(), HV: text.optional(), HH: text.optional() })
const port = z.string('must be a port such as V0 or H7, or skip').regex(/^([VHvh]\d+|skip)$/)

const vnaColumn = z
  .string(`must be one of ${COLUMN_KINDS.join(', ')}; a part may follow the name of its trace, as in S21.db`)
  .regex(new RegExp(String.raw`^(\w+\.)?(${COLUMN_KINDS.join('|')})$`))

const raw = mapOf({
  type: text.describe('SigMF sample type, such as cf32_le or ci16_le.'),
  shape: optional(listOf(whole(-1), '[-1, 1023]'), 'Sizes, last axis fastest; one may be -1 for "the rest".'),
  headerBytes: optional(whole(0), 'Bytes to skip at the start of the file.'),
})

const arrayFile = {
  file: text.describe('File name, relative to the campaign file.'),
  variable: optional(text, 'The variable, dataset or S-parameter, where the file holds several.'),
  raw: optional(raw, 'For raw interleaved I/Q, which has no header.'),
}

const correlator = mapOf({
  polynomial: optional(setOf(whole(0, 22), '[10, 3]'), 'An m-sequence: [10, 3] is s[n] = s[n-10] xor s[n-3].'),
  start: optional(
    z
      .string('must be bits, such as 1111111111')
      .regex(/^[01]+$/)
      .meta({ type: ['string', 'number'] }),
    'The first bits of the m-sequence; all ones by default.',
  ),
  reference: optional(fileOrMap(mapOf(arrayFile)), 'One period of the sent waveform, at the sample rate.'),
  maxPeriods: optional(whole(1), 'The most periods to use of each record; all by default.'),
  skipSamples: optional(whole(0), 'Samples to leave out at the start of each record.'),
  removeMean: optional(flag, "Subtracts each record's mean, for a receiver with a DC offset."),
})

const frequencyOffsetHz = optional(
  z.union([anyNumber, choice('auto')], 'must be a number with no unit, or auto'),
  'For raw I/Q: the received carrier minus the tuning of the receiver, in Hz; auto estimates it for each record.',
)
const axes = listOf(axis, '[snapshot, element, tap]')

const calibration = mapOf({
  ...arrayFile,
  imaginaryVariable: optional(text, 'The imaginary parts, if stored apart.'),
  axes: optional(
    axes,
    'The axes of the calibration, if it is not a single row and does not have the shape of the data.',
  ),
  frequencyOffsetHz,
  floorDb: optional(
    between(-120, 0),
    'The data is attenuated where the calibration is below this level, in dB relative to its peak. The default is -40.',
  ),
  attenuationDb: optional(
    between(-100, 300),
    'Loss of the back-to-back connection in dB, or 0 for a direct connection. It is needed for path loss.',
  ),
})

export const dataKeys = mapOf({
  file: optional(text, 'File name or pattern, relative to the campaign file.'),
  axes: optional(
    axes,
    'The axes of the array, in the order that NumPy, h5py or MATLAB shows. A number selects one index of its axis.',
  ),
  variable: optional(
    z.union([text, variableByPair], 'must be a name, or a map such as { VV: S31, VH: S41 }'),
    'The variable, dataset or S-parameter: a name, a pattern, or one name per polarization pair.',
  ),
  imaginaryVariable: optional(text, 'The imaginary parts, where `variable` holds only the real parts.'),
  raw: arrayFile.raw,
  encoding: optional(text, 'The encoding of text files, if it cannot be detected, such as windows-1252.'),
  scale: optional(positive, 'Factor on every stored value, such as volts per count.'),
  txPols: optional(polarizations, 'The Tx polarizations measured, in stored order.'),
  rxPols: optional(polarizations, 'The Rx polarizations measured, in stored order.'),
  pairs: optional(setOf(choice('VV', 'VH', 'HV', 'HH'), '[VV, VH, HH]'), 'The pairs measured, Tx first.'),
  ports: optional(listOf(port, '[V0, H0, V1, H1]'), 'The antenna port on each stored channel, or skip.'),
  elementOrder: optional(choice('bottom_up', 'top_down'), 'top_down if element 0 in the files is the highest.'),
  elements: optional(whole(1, LIMITS.elements), 'Number of elements in a complete sweep, for each Rx polarization.'),
  snapshots: optional(whole(1, LIMITS.snapshots), 'Number of snapshots in a complete sweep.'),
  firstAzimuthIndex: optional(whole(0), 'The number that {azimuthIndex} and {elevationIndex} count from.'),
  frequencyStepHz: optional(positive, 'Step of a frequency axis in Hz. VNA files state their own.'),
  window: optional(choice('hann', 'none'), 'Window over a frequency axis; hann by default.'),
  frequencyOffsetHz,
  correlator: optional(correlator, 'Turns a `sample` axis of raw I/Q into impulse responses.'),
  calibration: optional(fileOrMap(calibration), 'A back-to-back recording, by which the data is divided.'),
  ...portCorrectionKeys,
  values: optional(
    choice('amplitude', 'power', 'db'),
    'Whether real samples are amplitudes (the default), linear powers or dB.',
  ),
  conjugate: optional(flag, 'true for data of the opposite sign convention, or with the imaginary parts first.'),
  frequencyOrder: optional(choice('rising', 'falling', 'fft'), 'Order of a frequency axis; rising by default.'),
  ignoreBins: optional(setOf(whole(0), '[0, 11]'), 'Stored frequency bins, from 0, that do not hold the channel.'),
  keepSpuriousBins: optional(
    flag,
    'true keeps frequency bins that differ strongly from their neighbours. By default they are interpolated.',
  ),
  alignSnapshots: optional(flag, 'Moves the snapshots of each sweep to a common start.'),
  gains: optional(
    text,
    "CSV file of the receiver's gain in each sweep and chain, or noise to scale them to the same noise level.",
  ),
  columns: optional(
    listOf(vnaColumn, '[frequencyHz, real, imaginary]'),
    "What each column of a VNA's CSV file holds, where its headings do not say.",
  ),
  frequencyVariable: optional(
    text,
    'The variable that holds the frequencies, if it has no name like freq. Write none to ignore it.',
  ),
})

export type SounderKeys = z.output<typeof sounderKeys>
export type DataKeys = z.output<typeof dataKeys>
