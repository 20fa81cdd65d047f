// What the keys of one location must satisfy together. Found on loading, before any recording is opened.
import { suggest } from '@polarstream/core'
import type { DataSpec } from '../location.ts'
import { type Axis, DELAY_AXES } from '../recording/axes.ts'
import { LABEL_NAMES, placeholdersOf } from '../recording/name-pattern.ts'
import { portMapComplaint } from '../recording/ports.ts'
import { mSequenceComplaint } from '../signal/m-sequence.ts'
import { arrayComplaints } from './array-rules.ts'
import type { SounderKeys } from './recording-keys.ts'

/** The key at fault, and what to say of it. */
type Complaints = Generator<[key: string, complaint: string]>

function* axisRules(key: string, axes: Axis[]): Complaints {
  // A plane has two element axes.
  const isExtra = (axis: Axis) => axes.filter((other) => other === axis).length > (axis === 'element' ? 2 : 1)
  const extra = axes.find((axis) => typeof axis === 'string' && isExtra(axis))
  if (extra) yield [key, `axes lists ${extra} ${extra === 'element' ? 'more than ' : ''}twice`]
  if (DELAY_AXES.filter((axis) => axes.includes(axis)).length !== 1) {
    yield [key, 'axes must hold exactly one of tap (impulse responses), frequency and sample (raw I/Q)']
  }
}

function* nameRules({ file, variable, imaginaryVariable, axes, ports }: DataSpec): Complaints {
  const named = new Set<string>(typeof variable === 'object' ? ['txPol', 'rxPol'] : [])
  const known = [...LABEL_NAMES, 'id', 'area']
  for (const [key, pattern] of Object.entries({ file, variable, imaginaryVariable })) {
    for (const name of typeof pattern === 'string' ? placeholdersOf(pattern) : []) {
      if (!known.includes(name)) yield [key, `${key} holds the unknown {${name}}; ${suggest(name, known)}`]
      named.add(name)
    }
  }
  for (const angle of ['azimuth', 'elevation']) {
    if (named.has(angle) && named.has(`${angle}Index`)) yield ['file', `keep {${angle}}, and write * for the index`]
    if (named.has(`${angle}Index`)) named.add(angle)
  }
  const twice = axes.find((axis) => axis !== 'snapshot' && named.has(String(axis)))
  if (twice) yield ['axes', `${twice} is both in the names and in axes; if the arrays have that axis, write 0 for it`]

  const has = (name: Axis & string) => named.has(name) || axes.includes(name)
  if (has('port') && (has('element') || has('rxPol')))
    yield ['axes', 'a port axis replaces rxPol and element, so do not list them together']
  if (has('port') && !ports) yield ['axes', 'a port axis needs "ports", such as [V0, H0, V1, H1]']
}

function* sampleRules(data: DataSpec): Complaints {
  const { axes, correlator, ports, calibration } = data
  if (data.imaginaryVariable && typeof data.variable !== 'string') {
    yield ['imaginaryVariable', 'imaginaryVariable needs "variable" to name the real parts']
  }
  if (data.imaginaryVariable && axes.includes('iq')) yield ['axes', 'give an iq axis or imaginaryVariable, not both']
  if (ports && data.rxPols) yield ['rxPols', '"ports" already says which Rx polarizations there are; remove rxPols']
  const portComplaint = ports && portMapComplaint(ports)
  if (portComplaint) yield ['ports', portComplaint]
  if (calibration?.axes) yield* axisRules('calibration', calibration.axes)

  if ((data.values ?? 'amplitude') !== 'amplitude' && (!axes.includes('tap') || calibration)) {
    yield ['values', `values: ${data.values} has no phase, so it needs a tap axis and takes no calibration`]
  }

  const rawIq = [axes, calibration?.axes].some((list) => list?.includes('sample'))
  if (rawIq && !correlator) yield ['axes', 'a sample axis holds raw I/Q, and needs "correlator"']
  if (!correlator) return
  if (!rawIq) yield ['correlator', 'the correlator works on raw I/Q: name that axis "sample" in axes']
  if (!correlator.polynomial === !correlator.reference) {
    yield ['correlator', 'correlator needs either "polynomial" or "reference"']
  }
  const codeComplaint = correlator.polynomial && mSequenceComplaint(correlator.polynomial, correlator.start)
  if (codeComplaint) yield ['correlator', codeComplaint]
}

function* sounderRules(sounder: SounderKeys): Complaints {
  const { azimuthsDeg, azimuthStepDeg, azimuthStartDeg, azimuthCount } = sounder
  if (azimuthsDeg && (azimuthStepDeg ?? azimuthStartDeg ?? azimuthCount) !== undefined) {
    yield ['azimuthsDeg', 'azimuthsDeg lists every azimuth; remove azimuthStepDeg, azimuthStartDeg and azimuthCount']
  }
  if (azimuthCount && azimuthCount > 1 && !azimuthStepDeg) yield ['azimuthCount', 'azimuthCount needs azimuthStepDeg']
  if (sounder.pulse === 'raised_cosine' && sounder.pulseRollOff === undefined) {
    yield ['pulse', 'a raised_cosine pulse needs pulseRollOff, from 0 to 1']
  }
}

export function* recordingComplaints(data: DataSpec, sounder: SounderKeys): Complaints {
  yield* axisRules('axes', data.axes)
  yield* nameRules(data)
  yield* sampleRules(data)
  yield* sounderRules(sounder)
  yield* arrayComplaints(data, sounder)
}
