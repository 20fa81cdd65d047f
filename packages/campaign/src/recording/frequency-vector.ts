// The vector of frequencies that often lies beside a frequency response in a .mat, .npz or HDF5 file.
import { PolarstreamError } from '@polarstream/core'
import { type DataFile, readValues, type VariableInfo } from '@polarstream/formats'
import { invalid } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import type { FilePool } from './file-pool.ts'
import type { Part } from './parts.ts'

const NAME = /^(?:f|fre[qc](?:s|uenc[a-z]*|uenz(?:en)?)?)(?:axis|vec(?:tor)?|grid|list|points)?([kmg]?hz)?$/
const HZ_PER_UNIT: Readonly<Record<string, number>> = { hz: 1, khz: 1e3, mhz: 1e6, ghz: 1e9 }
/** Of a step, as for a VNA's file. */
const TOLERANCE = 0.01
/** In kHz, a larger value would be beyond every sounder. */
const SURELY_HZ = 4e8

export interface FrequencyVector {
  name: string
  /** In the vector's own unit, as are `step` and `centre`. */
  values: number[]
  order: 'rising' | 'falling' | 'fft'
  step: number
  centre: number
  /** Where the name or the size of the values leaves no doubt. */
  hzPerUnit?: number
  /** How the steps differ, if they do. */
  uneven?: string
}

const parentOf = (name: string) => name.replace(/[^./]*$/, '')
const keyOf = (name: string) => name.slice(parentOf(name).length).toLowerCase().replaceAll('_', '')

export function describeFrequencies(name: string, values: number[], type: string): FrequencyVector | undefined {
  const falls = values.filter((value, at) => value < values[at - 1]).length
  const sorted = values.toSorted((a, b) => a - b)
  const [least, most] = [sorted[0], sorted[sorted.length - 1]]
  if (!(most > least) || !values.every(Number.isFinite)) return undefined
  // numpy.fft.fftfreq begins at the centre, and falls once, to the lowest frequency.
  const wraps =
    falls === 1 && Math.abs(values.indexOf(least) - values.length / 2) <= 1 && values[values.length - 1] < values[0]
  const order = wraps ? 'fft' : falls > values.length / 2 ? 'falling' : 'rising'
  const step = (most - least) / (values.length - 1)
  const rising = { fft: sorted, falling: values.toReversed(), rising: values }[order]
  // float32 keeps only seven digits of a frequency.
  const slack = TOLERANCE * step + (type === 'float32' ? 2 ** -22 * Math.max(most, -least) : 0)
  const even = rising.every((value, at) => Math.abs(value - least - at * step) <= slack)
  const steps = rising
    .slice(1)
    .map((value, at) => Number((value - rising[at]).toPrecision(6)))
    .sort((a, b) => a - b)
  return {
    ...{ name, values, order, step, centre: (least + most) / 2 },
    hzPerUnit: HZ_PER_UNIT[/[kmg]?hz$/.exec(keyOf(name))?.[0] ?? ''] ?? (most >= SURELY_HZ ? 1 : undefined),
    uneven: even ? undefined : `its steps range from ${steps[0]} to ${steps[steps.length - 1]}`,
  }
}

/** The vector that is `named`, or else one with a name like `freq` in the same struct or group as the data, or above it. */
export async function findFrequencyVector(file: DataFile, variable: string, points: number, named?: string) {
  const fits = ({ shape, complex, unreadable }: VariableInfo) =>
    !complex && !unreadable && shape.includes(points) && shape.filter((size) => size !== 1).length === 1
  const near = ({ name }: VariableInfo) => variable.startsWith(parentOf(name)) && NAME.test(keyOf(name))
  const [nearest] = named
    ? [{ name: named }]
    : file
        .listed()
        .filter((info) => near(info) && fits(info))
        .sort((a, b) => parentOf(b.name).length - parentOf(a.name).length)
  if (!nearest) return undefined
  const vector = await file.variable(nearest.name)
  if (!fits(vector)) throw invalid(file.path, `frequencyVariable "${named}" must be a row of ${points} real numbers`)
  const values = [...(await readValues(vector))].filter((_, at) => at % 2 === 0)
  return describeFrequencies(vector.name, values, vector.type)
}

export const unevenComplaint = ({ name, uneven }: FrequencyVector): string =>
  `the frequencies of "${name}" are not evenly spaced (${uneven}), and an impulse response needs even steps; measure with a linear sweep, or interpolate to one`

/** Gives the step and the order that a vector states, or throws where the campaign file says otherwise. */
function gridOf(vector: FrequencyVector, part: Part, { frequencyStepHz, frequencyOrder }: RecordingSpec['data']) {
  const { name, step, order, hzPerUnit } = vector
  const wayOut = 'If that variable is something else, write frequencyVariable: none'
  if (vector.uneven)
    throw new PolarstreamError('FILE_UNSUPPORTED', `${part.path}: ${unevenComplaint(vector)}. ${wayOut}`)
  if (frequencyOrder && frequencyOrder !== order && order !== 'rising')
    throw invalid(
      part.path,
      `its variable "${name}" is in ${order} order, but frequencyOrder is ${frequencyOrder}. ${wayOut}`,
    )
  const stepHz = frequencyStepHz ?? (hzPerUnit && step * hzPerUnit)
  const units = hzPerUnit ? [hzPerUnit] : Object.values(HZ_PER_UNIT)
  const agrees = !stepHz || units.some((unit) => Math.abs(step * unit - stepHz) <= TOLERANCE * stepHz)
  const disagreement = `its variable "${name}" has steps of ${Number(step.toPrecision(9))}, but frequencyStepHz is ${stepHz}`
  if (!agrees && hzPerUnit) throw invalid(part.path, `${disagreement}; correct or remove that key. ${wayOut}`)
  // Whole steps may be the numbers of the subcarriers.
  return {
    stepHz,
    order,
    note: agrees || step === 1 ? undefined : `${part.path}: ${disagreement}; check which is right`,
  }
}

/** The campaign's keys, checked against the frequency vector in each file and completed from it. */
export async function withFrequencyVector(spec: RecordingSpec, parts: Part[], pool: FilePool) {
  const { axes, frequencyVariable } = spec.data
  let { data } = spec
  const notes = new Set<string>()
  const applies = axes.includes('frequency') && frequencyVariable !== 'none'
  const seen = new Set<string>()
  let firstOrder: string | undefined
  for (const part of applies ? parts : []) {
    const { path, variable = '', sizes, info } = part
    // The members of one cell or struct array are taken to share their frequencies.
    const family = `${path}\n${parentOf(variable).replace(/\d+/g, '')}`
    if (info.frequenciesHz || seen.has(family)) continue
    seen.add(family)
    const vector = await pool.use(path, async (file) =>
      findFrequencyVector(file, (await file.variable(part.variable)).name, sizes.point, frequencyVariable),
    )
    if (!vector) continue
    const { stepHz, order, note } = gridOf(vector, part, data)
    firstOrder ??= order
    if (order !== firstOrder)
      throw invalid(path, `its frequencies are in ${order} order, unlike those of ${parts[0].path}`)
    if (note) notes.add(note)
    data = { ...data, frequencyStepHz: stepHz, ...(order !== 'rising' && { frequencyOrder: order }) }
  }
  return { spec: { ...spec, data }, notes: [...notes].slice(0, 3) }
}
