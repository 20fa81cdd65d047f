import { PolarstreamError, RAD_PER_DEG } from '@polarstream/core'
import { type Contents, type Entry, unreadableEntry } from '../catalogue.ts'
import { quoted, unsupported } from '../failures.ts'
import type { Line } from '../text/decode-text.ts'
import type { Part } from './csv-columns.ts'
import { type CsvBlock, type CsvScan, scanCsv } from './csv-scan.ts'
import { inHz, traceEntry } from './trace.ts'

/** The columns that belong to one complex response. */
interface Trace {
  block: CsvBlock
  label: string
  parameter: string | undefined
  frequency: number
  parts: Map<Part | undefined, number>
}

/** In any larger unit, this would be beyond every VNA. */
const SURELY_HZ = 2e9

function tracesOf(block: CsvBlock, parameters: string[]): Trace[] {
  const traces: Trace[] = []
  const latest = new Map<string, Trace>()
  let frequency = block.columns.findIndex(({ role }) => role === 'frequency')
  for (const [index, column] of block.columns.entries()) {
    // Anritsu repeats the frequency before each trace.
    if (column.role === 'frequency') frequency = index
    if (column.role !== 'value') continue
    const { label, part, parameter = parameters[Number(label) - 1] } = column
    let trace = latest.get(label.toLowerCase())
    if (!trace || trace.parts.has(part)) {
      trace = { block, label, parameter, frequency, parts: new Map() }
      traces.push(trace)
      latest.set(label.toLowerCase(), trace)
    }
    trace.parts.set(part, index)
  }
  return traces
}

function ambiguous({ path, headerLine, columns }: CsvBlock, column: number, problem: string, heading: string) {
  const message = `${path}, line ${headerLine}: ${quoted(columns[column].heading)} ${problem}; say so in the heading, as in "${heading}"`
  return new PolarstreamError('FILE_AMBIGUOUS', message)
}

const valuesOf = ({ values, columns }: CsvBlock, column: number) => values.column(column, columns.length)

function frequenciesOf({ block, frequency }: Trace, scan: CsvScan): Float64Array {
  const column = block.columns[frequency]
  const values = valuesOf(block, frequency)
  const stated = (column.role === 'frequency' && column.hzPerUnit) || scan.hzPerUnit
  if (stated || values.some((value) => value >= SURELY_HZ)) return inHz(values, stated || 1)
  throw ambiguous(block, frequency, 'has no unit, and may be in Hz, kHz, MHz or GHz', 'Freq(Hz)')
}

function degreesOf({ block, parts }: Trace, angle: number): Float64Array {
  const values = valuesOf(block, angle)
  if (angle === parts.get('radians')) return values.map((radians) => radians / RAD_PER_DEG)
  // Wrapped or not, radians never step by more than a turn.
  if (angle === parts.get('degrees') || values.some((value, at) => Math.abs(value - values[at - 1]) > 2 * Math.PI))
    return values
  throw ambiguous(block, angle, 'has no unit, and may be in degrees or radians', 'S21(DEG)')
}

function entryOf(trace: Trace, name: string, scan: CsvScan): Entry {
  const { block, parts } = trace
  const frequenciesHz = frequenciesOf(trace, scan)
  const [real, imaginary, db] = [parts.get('real'), parts.get('imaginary'), parts.get('db')]
  if (real !== undefined && imaginary !== undefined) {
    return traceEntry(name, frequenciesHz, 'ri', () => [valuesOf(block, real), valuesOf(block, imaginary)])
  }
  const size = db ?? parts.get('magnitude')
  const angle = parts.get('degrees') ?? parts.get('radians') ?? parts.get('phase')
  if (size === undefined || angle === undefined) {
    const headings = [...parts.values()].map((column) => quoted(block.columns[column].heading)).join(' and ')
    const why = `${headings} does not give a complex response; export real and imaginary parts, or dB and degrees, with headings that say so`
    return unreadableEntry(name, [frequenciesHz.length], 'float64', why)
  }
  const columns = () => {
    const sizes = valuesOf(block, size)
    if (db === undefined && sizes.some((value) => value < 0))
      throw ambiguous(block, size, 'has negative values, and may be in dB', 'S21(DB)')
    return [sizes, degreesOf(trace, angle)]
  }
  return { ...traceEntry(name, frequenciesHz, db === undefined ? 'ma' : 'db', columns), check: columns }
}

/** Where two traces have the same parameter, as in two channels, each gets a number: `S21#1`, `S21#2`. */
function namesOf(traces: Trace[]): string[] {
  const totals = new Map<string, number>()
  return traces
    .map(({ parameter, label }) => {
      const name = parameter ?? label
      totals.set(name, (totals.get(name) ?? 0) + 1)
      return { name, number: totals.get(name) }
    })
    .map(({ name, number }) => (totals.get(name) === 1 ? name : `${name}#${number}`))
}

export function readVnaCsv(path: string, lines: Iterable<Line>): Contents {
  const scan = scanCsv(path, lines)
  const traces = scan.blocks.flatMap((block) => tracesOf(block, scan.parameters))
  if (traces.length === 0) {
    const mend = 'a VNA export needs headings such as "Freq(Hz),S21(DB),S21(DEG)" above its numbers'
    throw unsupported(path, `this text is neither Touchstone nor a table with a frequency column; ${mend}`)
  }
  const names = namesOf(traces)
  return { format: 'VNA CSV', entries: traces.map((trace, index) => entryOf(trace, names[index], scan)) }
}
