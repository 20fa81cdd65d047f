// The keys of `sounder` and `data` that follow from a reading of the axes.
import { BLANK } from '@polarstream/campaign/drafting'
import { blank, type Line, offer } from '../draft.ts'
import type { Family } from '../families.ts'
import type { Values } from '../side-values.ts'
import type { Examination } from './examine.ts'
import { anglesLine, azimuthStepLine, gridLine, unknownArrayLines } from './guess-antennas.ts'
import type { AxisGuess } from './guess-axes.ts'
import type { MemberGuess } from './guess-members.ts'
import { carrierLine, frequencyLines, sampleRateLine } from './guess-rates.ts'
import { chipRateLines, runsBackwards } from './response-signs.ts'
import { profileOf, type SampleLine } from './samples.ts'

export interface Findings {
  examined: Examination
  values: Values
  guess: AxisGuess
  family: Family
  members: MemberGuess
  /** The axes that the names of files or variables supply. */
  taken: string[]
  responses: SampleLine[]
  /** The line for stored positions of the elements, if there are some. */
  positions?: Line
}

interface Keys {
  sounder: Line[]
  data: Line[]
}

const numberOf = (line: Line | undefined) => (typeof line?.value === 'number' ? line.value : undefined)

function frequencyKeys({ examined, values, responses }: Findings): Keys & { carrier?: Line; tapNs?: number } {
  const { arrays, reading, vector, order } = examined
  const points = arrays.shape[reading.index]
  const { frequenciesHz } = arrays.members[0].real
  const backwards = runsBackwards(profileOf(responses))
  const data = backwards
    ? [offer('conjugate', true, 'if the delays run backwards, as they seem to: echoes come before the peak')]
    : []
  if (frequenciesHz)
    return {
      sounder: [],
      data,
      tapNs: (1e9 * (points - 1)) / (points * Math.abs(frequenciesHz[points - 1] - frequenciesHz[0])),
    }
  const { step, carrier } = frequencyLines(vector, values, points)
  const why = vector
    ? { remark: `as in the variable ${vector.name}` }
    : { guess: 'the unused frequencies lie in the middle' }
  if (order !== 'rising') data.unshift({ key: 'frequencyOrder', value: order, ...why })
  return {
    sounder: [],
    data: [step, ...data],
    carrier,
    tapNs: 1e9 / (points * (numberOf(step) ?? Number.NaN)) || undefined,
  }
}

function codeKeys({ examined: { code } }: Findings, rateHz: number | undefined): Keys {
  if (!code) {
    const correlator = {
      key: 'correlator',
      value: { polynomial: BLANK },
      remark: 'the m-sequence, such as [10, 3]; for another code, write reference: FILE in place of polynomial',
    }
    return { sounder: [blank('chipRateHz', 'chips of the code per second')], data: [correlator] }
  }
  const { polynomial, samplesPerChip, hasOffset } = code
  const found = `the code has ${samplesPerChip} samples a chip`
  const chipRate = rateHz
    ? { key: 'chipRateHz', value: rateHz / samplesPerChip, remark: found }
    : blank('chipRateHz', `the sample rate over ${samplesPerChip}, as ${found}`)
  const remark = `the m-sequence that correlates; delay 0 is where its ${polynomial[0]} ones begin, unless "start" says otherwise`
  return {
    sounder: samplesPerChip > 1 ? [chipRate] : [],
    data: [{ key: 'correlator', value: { polynomial, ...(hasOffset && { removeMean: true }) }, remark }],
  }
}

function timeKeys(findings: Findings): Keys & { carrier?: Line; tapNs?: number } {
  const { examined, values, responses } = findings
  const { arrays, reading, unsigned } = examined
  const rate = sampleRateLine(
    arrays.members[0].real,
    values,
    reading.name === 'tap' ? arrays.shape[reading.index] : undefined,
  )
  const keys =
    reading.name === 'sample'
      ? codeKeys(findings, numberOf(rate))
      : { sounder: chipRateLines(responses), data: [] as Line[] }
  if (arrays.values)
    keys.data.push({ key: 'values', value: arrays.values, guess: 'from the name and the signs of the real values' })
  else if (unsigned) keys.data.push(blank('values', 'amplitude, power or db: what these real values are'))
  return { sounder: [rate, ...keys.sounder], data: keys.data, tapNs: 1e9 / (numberOf(rate) ?? Number.NaN) || undefined }
}

function angleKeys({ examined, guess: { axes, vectors }, members, family }: Findings): Keys {
  const keys: Keys = { sounder: [], data: [] }
  const [azimuth, elevation] = ['azimuth', 'elevation'].map((name) => axes.indexOf(name))
  const [azimuths, elevations] = [members.azimuths ?? vectors.get(azimuth), vectors.get(elevation)]
  const { shape } = examined.arrays
  if (azimuths) keys.sounder.push(anglesLine('azimuthsDeg', azimuths))
  else if (azimuth >= 0) keys.sounder.push(azimuthStepLine(shape[azimuth]))
  if (elevations) keys.sounder.push(anglesLine('elevationsDeg', elevations))
  else if (elevation >= 0)
    keys.sounder.push(
      blank('elevationsDeg', `the gimbal's ${shape[elevation]} tilts above the horizon, such as [-10, 0, 10]`),
    )
  const first = family.slots[members.roles.indexOf('{azimuthIndex}')]?.[0]
  if (first) keys.data.push({ key: 'firstAzimuthIndex', value: Number(first) })
  return keys
}

function arrayKeys(
  { guess: { axes, vectors }, taken, positions, examined, family, members }: Findings,
  carrierHz: number | undefined,
) {
  const dimensions = [...axes.keys()].filter((at) => axes[at] === 'element')
  if (dimensions.length === 0 && !taken.includes('element')) return { sounder: [], data: [], needsCarrier: false }
  const grid = dimensions.flatMap((at) => vectors.get(at) ?? [])
  const known = grid.length > 0 ? gridLine(grid, carrierHz) : positions
  const elements = examined.arrays.shape[dimensions[0]] ?? family.slots[members.roles.indexOf('{element}')]?.length
  const data = [
    offer('portPhasesDeg', [BLANK], "if the elements' cables differ: the phase that each adds"),
    ...(examined.reading.name === 'frequency'
      ? []
      : [offer('conjugate', true, 'if directions come out opposite to the known ones')]),
  ]
  const side = offer(
    'halfSpace',
    BLANK,
    'for a level line, a plane or a circle, which cannot tell two sides apart: front, back, left, right, above or below',
  )
  return {
    sounder: [...(known ? [known] : unknownArrayLines(elements)), side],
    data,
    needsCarrier: known !== undefined,
  }
}

/** `tapNs` is the time from tap to tap, where the draft knows it. */
export function recordingKeys(findings: Findings): Keys & { tapNs?: number } {
  const { examined, values } = findings
  const [{ real }] = examined.arrays.members
  const delay = examined.reading.name === 'frequency' ? frequencyKeys(findings) : timeKeys(findings)
  const known = carrierLine(real, values) ?? delay.carrier
  const [array, angles] = [arrayKeys(findings, numberOf(known)), angleKeys(findings)]
  const unknown = array.needsCarrier
    ? blank('carrierHz', 'the carrier frequency, such as 3.5e9; every angle depends on it')
    : offer('carrierHz', BLANK, 'for the comparison with 3GPP TR 38.901, and for an array other than a vertical line')
  const carrier = known ?? (real.frequenciesHz ? [] : unknown)
  return {
    sounder: [carrier, delay.sounder, array.sounder, angles.sounder].flat(),
    data: [...delay.data, ...angles.data, ...array.data],
    tapNs: delay.tapNs,
  }
}
