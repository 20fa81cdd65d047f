// Finds the stored arrays of a location and reads their headers.

import { resolve } from 'node:path'
import { PolarstreamError } from '@polarstream/core'
import type { DataFile, VariableInfo } from '@polarstream/formats'
import { mismatch } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import { type Geometry, geometryOf } from './axes.ts'
import type { FilePool } from './file-pool.ts'
import { fillPattern, isPattern, type Labels, matchFiles, nameMatcher } from './name-pattern.ts'

/** One stored array: the whole location, a pass, a sweep or less. */
export interface Part extends Geometry {
  path: string
  /** File and variable, for messages. */
  name: string
  variable: string | undefined
  imaginaryVariable: string | undefined
  labels: Labels
  info: VariableInfo
}

function variablesOf(file: DataFile, known: Labels, { data, names }: RecordingSpec) {
  const { variable } = data
  if (typeof variable === 'object') {
    const fits = (label: string | undefined, pol: string) => (label?.toUpperCase() ?? pol) === pol
    return Object.entries(variable)
      .filter(([[txPol, rxPol], name]) => name && fits(known.txPol, txPol) && fits(known.rxPol, rxPol))
      .map(([[txPol, rxPol], name]) => ({ variable: name, labels: { ...known, txPol, rxPol } }))
  }
  if (!variable || !isPattern(variable)) return [{ variable: variable && fillPattern(variable, names), labels: known }]
  const matches = nameMatcher(variable.replace(/^\//, ''), names)
  const found = file.listed(/^[^{*]*/.exec(variable)?.[0]).flatMap(({ name, shape, secondary }) => {
    // A cell that was made larger than needed ends in empty members.
    const labels = !shape.includes(0) && matches(name, known)
    return labels ? [{ variable: name, labels, secondary }] : []
  })
  // A link to a group that fits too is the same sweep under a second name.
  const main = new Set(found.filter(({ secondary }) => !secondary).map(({ labels }) => JSON.stringify(labels)))
  if (found.length > 0) return found.filter(({ secondary, labels }) => !secondary || !main.has(JSON.stringify(labels)))
  const held = file.variables.slice(0, 20).map(({ name }) => name)
  throw mismatch(file.path, `no variable fits "${variable}"; it has ${held.join(', ')}`)
}

async function partsOf(file: DataFile, path: string, known: Labels, spec: RecordingSpec): Promise<Part[]> {
  const { data, names } = spec
  const parts: Part[] = []
  for (const { variable, labels } of variablesOf(file, known, spec)) {
    const { shape, complex, type, frequenciesHz, sampleRateHz, carrierHz, notes } = await file.variable(variable)
    const name = variable ? `${path} (${variable})` : path
    const imaginaryVariable = data.imaginaryVariable && fillPattern(data.imaginaryVariable, { ...names, ...labels })
    if (complex && (imaginaryVariable || data.axes.includes('iq'))) {
      const key = imaginaryVariable ? 'imaginaryVariable' : 'the iq axis'
      throw new PolarstreamError('SHAPE_MISMATCH', `${name} is complex already; remove ${key}`)
    }
    if (imaginaryVariable) {
      const other = await file.variable(imaginaryVariable)
      if (other.complex || String(other.shape) !== String(shape) || imaginaryVariable === variable) {
        const wanted = `must be another real array of the shape ${shape.join(' × ')}`
        throw mismatch(name, `imaginaryVariable "${imaginaryVariable}" ${wanted}`)
      }
    }
    const geometry = geometryOf(data.axes, shape, file.format.startsWith('MAT'), name)
    const info = { name, shape, complex, type, frequenciesHz, sampleRateHz, carrierHz, notes }
    parts.push({ ...geometry, path, name, variable, imaginaryVariable, labels, info })
  }
  return parts
}

/** Files may stop early, and so differ in their snapshots, azimuths and raw samples, but in nothing else. */
function requireOneShape(parts: Part[], rawIq: boolean): void {
  const size = ({ sizes }: Part) => String([sizes.txPol, sizes.rxPol, sizes.channel, rawIq || sizes.point])
  const odd = parts.find((part) => size(part) !== size(parts[0]))
  if (!odd) return
  const [one, other] = [parts[0], odd].map(({ name, info }) => `${name} has the shape ${info.shape.join(' × ')}`)
  const advice = 'the files of a location must agree in their ports and taps. Is one cut short?'
  throw new PolarstreamError('SHAPE_MISMATCH', `${other}, but ${one}; ${advice}`)
}

/** `labels` has those of every file found, whether it can be read yet or not. */
export async function findParts(spec: RecordingSpec, pool: FilePool, growing: boolean) {
  const files = await matchFiles(spec.data.file, spec)
  if (files.length === 0) {
    const pattern = resolve(spec.folder, fillPattern(spec.data.file, spec.names))
    throw new PolarstreamError('FILE_MISSING', `no file fits ${pattern}; check "file" and its letter case`)
  }
  const found: Part[] = []
  const unread: PolarstreamError[] = []
  for (const { path, labels } of files) {
    try {
      found.push(...(await pool.use(path, (file) => partsOf(file, path, labels, spec))))
    } catch (error) {
      if (!growing || !(error instanceof PolarstreamError)) throw error
      unread.push(error)
    }
  }
  if (found.length === 0) {
    throw unread[0] ?? mismatch(files[0].path, `"variable" names none of its pairs`)
  }

  const notes = unread.slice(0, 3).map(({ message }) => `not readable yet: ${message}`)
  notes.push(...[...new Set(found.flatMap(({ info }) => info.notes ?? []))].slice(0, 3))
  // A text or raw file has no header that would show that it is half written: it is just shorter than the others.
  const rawIq = spec.data.axes.includes('sample')
  const points = found.reduce((most, { sizes }) => Math.max(most, sizes.point), 0)
  const isWhole = ({ sizes }: Part) => !growing || rawIq || sizes.point === points
  const parts = found.filter(isWhole)
  const short = found.find((part) => !isWhole(part))
  if (short) notes.push(`not whole yet: ${short.name} is shorter than the others`)
  requireOneShape(parts, rawIq)
  return { parts, labels: [...files, ...found].map(({ labels }) => labels), notes }
}
