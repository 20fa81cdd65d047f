// The output of NIST's Q-D realization software: qdOutput.json, with one object a line for each link, or one
// TxNRxM.txt for each link, with eight lines for each time step. Its "elevations" count from the zenith.
import { basename } from 'node:path'
import { messageOf } from '@polarstream/core'
import { truncated } from '../failures.ts'
import type { TextPieces } from '../text/pieces.ts'
import type { Table } from '../text/table.ts'
import { type EmitPath, type LineReader, pathTable } from './lines.ts'

const LINK = ['tx', 'rx', 'tx_array', 'rx_array', 'step']
const QUANTITIES = {
  Delay: 'delay_s',
  Gain: 'path_gain_db',
  AODEL: 'departure_zenith_deg',
  AODAZ: 'departure_azimuth_deg',
  AOAEL: 'zenith_deg',
  AOAAZ: 'azimuth_deg',
}

/** `rays` has a list for each quantity. */
function emitStep(lines: LineReader, emit: EmitPath, line: number, link: number[], rays: number[][]): void {
  const [{ length }] = rays
  if (rays.some((values) => values.length !== length))
    throw lines.unexpected('its lists differ in their number of paths')
  if (length === 0) emit(line, link)
  for (let ray = 0; ray < length; ray++) emit(line, [...link, ...rays.map((values) => values[ray])])
}

/** MATLAB's jsonencode writes a list of one as a bare number, and NaN as null. */
function stepsOf(value: unknown, byStep: boolean): number[][] {
  const numbers = (list: unknown) => [list].flat().map((each) => (typeof each === 'number' ? each : Number.NaN))
  return byStep && Array.isArray(value) ? value.map(numbers) : [numbers(value)]
}

function emitLink(lines: LineReader, emit: EmitPath, link: Record<string, unknown>): void {
  const missing = ['TX', 'RX', ...Object.keys(QUANTITIES)].find((key) => link?.[key] === undefined)
  if (missing) throw lines.unexpected(`this link has no "${missing}"`)
  const ends = ['TX', 'RX', 'PAA_TX', 'PAA_RX'].map((key) => Number(link[key] ?? 0))
  // Only a list of lists tells time steps from the paths of one step.
  const byStep = Array.isArray(link.Delay) && link.Delay.some(Array.isArray)
  const quantities = Object.keys(QUANTITIES).map((key) => stepsOf(link[key], byStep))
  for (const step of quantities[0].keys()) {
    const rays = quantities.map((steps) => steps[step] ?? [])
    emitStep(lines, emit, lines.line, [...ends, step], rays)
  }
}

function readJson(lines: LineReader, emit: EmitPath): void {
  while (!lines.ended) {
    let text = lines.text('a link')
    // A file that went through a formatter is one list or object over many lines.
    if (text.startsWith('[') || text === '{') while (!lines.ended) text += lines.text('its end')
    let links: Record<string, unknown>[]
    try {
      links = [JSON.parse(text)].flat()
    } catch (cause) {
      if (lines.ended && text.split('{').length > text.split('}').length)
        throw truncated(lines.path, 'its last link does not end')
      throw lines.unexpected(`this is not JSON (${messageOf(cause)})`)
    }
    for (const link of links) emitLink(lines, emit, link)
  }
}

function readText(lines: LineReader, emit: EmitPath, ends: number[]): void {
  for (let step = 0; !lines.ended; step++) {
    const [count] = lines.numbers('the number of paths', 1)
    const { line } = lines
    const next = (what: string) => (count > 0 ? lines.numbers(what, count) : [])
    const [delays, gains] = [next('the delays'), next('the gains'), next('the phases')]
    const angles = ['departure elevations', 'departure azimuths', 'arrival elevations', 'arrival azimuths']
    emitStep(lines, emit, line, [...ends, 0, 0, step], [delays, gains, ...angles.map((what) => next(`the ${what}`))])
  }
}

/** Undefined for any other text. */
export function qdTable(text: TextPieces, path: string): Table | undefined {
  const { head } = text
  const columns = [...LINK, ...Object.values(QUANTITIES)]
  if (/^[\s[]*\{\s*"/.test(head) && head.includes('"TX"') && head.includes('"Delay"'))
    return pathTable(path, text, 'NIST Q-D', columns, readJson)
  const ends = /^Tx(\d+)Rx(\d+)\.txt$/i.exec(basename(path))?.slice(1).map(Number)
  if (!ends || !/^\s*\d+\s*\n/.test(head)) return undefined
  return pathTable(path, text, 'NIST Q-D', columns, (lines, emit) => readText(lines, emit, ends))
}
