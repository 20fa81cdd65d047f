import { PolarstreamError, RAD_PER_DEG } from '@polarstream/core'
import { type Contents, type Entry, unreadableEntry } from '../catalogue.ts'
import { quoted, unsupported } from '../failures.ts'
import type { Line } from '../text/decode-text.ts'
import { isRohdeSchwarz, type Part } from './csv-columns.ts'
import { type CsvBlock, type CsvScan, scanCsv } from './csv-scan.ts'
import { statedColumns } from './stated-columns.ts'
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
  return withHalvesJoined(traces)
}

const SIZES: Part[] = ['db', 'magnitude']
const PHASES: Part[] = ['degrees', 'radians', 'phase']
const HALVES: [Part[], Part[]][] = [
  [SIZES, PHASES],
  [['real'], ['imaginary']],
]
/** A loss is the inverse of a response. */
const LOSS = /loss|atten|^[IR]L/i

/** `S21(dB), Phase(deg)` is one trace: neighbours that lack each other's half, and of which one has no name of its own. */
function withHalvesJoined(traces: Trace[]): Trace[] {
  const isOnly = ({ parts }: Trace, kinds: Part[]) => parts.size === 1 && kinds.some((kind) => parts.has(kind))
  const belong = (a: Trace, b: Trace) =>
    HALVES.some(([one, other]) => (isOnly(a, one) && isOnly(b, other)) || (isOnly(a, other) && isOnly(b, one))) &&
    (a.label === '' || b.label === '' || (traces.length === 2 && !(a.parameter && b.parameter))) &&
    !LOSS.test(a.label + b.label)
  const joined: Trace[] = []
  for (const trace of traces) {
    const last = joined.at(-1)
    if (!last || !belong(last, trace)) {
      joined.push(trace)
      continue
    }
    last.parts = new Map([...last.parts, ...trace.parts])
    last.label ||= trace.label
    last.parameter ??= trace.parameter
  }
  return joined
}

const stateColumns = (example: string) => `say what the columns hold under "data", as in columns: [${example}]`

function ambiguous({ path, headerLine, columns }: CsvBlock, column: number, problem: string, heading: string) {
  const [where, advice] =
    headerLine > 0
      ? [
          `${path}, line ${headerLine}`,
          `write the unit in the heading, as in "${heading}", or ${stateColumns('frequencyHz, db, phaseDeg')}`,
        ]
      : [path, 'correct "columns"']
  const message = `${where}: ${quoted(columns[column].heading)} ${problem}; ${advice}`
  return new PolarstreamError('FILE_AMBIGUOUS', message)
}

const valuesOf = ({ values, columns }: CsvBlock, column: number) => values.column(column, columns.length)

function frequenciesOf({ block, frequency }: Trace, scan: CsvScan): Float64Array {
  const column = block.columns[frequency]
  const values = valuesOf(block, frequency)
  const direction = Math.sign(values[1] - values[0])
  if (block.headerLine === 0 && values.some((value, at) => at > 0 && Math.sign(value - values[at - 1]) !== direction))
    throw ambiguous(block, frequency, `is said to be column ${frequency + 1}, which neither rises nor falls`, '')
  const stated = (column.role === 'frequency' && column.hzPerUnit) || scan.hzPerUnit
  if (stated || block.columns.some(isRohdeSchwarz) || values.some((value) => value >= SURELY_HZ))
    return inHz(values, stated || 1)
  throw ambiguous(block, frequency, 'has no unit, and may be in Hz, kHz, MHz or GHz', 'Freq(Hz)')
}

function degreesOf({ block, parts }: Trace, angle: number): Float64Array {
  const values = valuesOf(block, angle)
  const stepsOver = (size: number) => values.some((value, at) => Math.abs(value - values[at - 1]) > size)
  // Wrapped or not, radians never step by more than a turn. The margin is for rounding.
  const surelyDegrees = stepsOver(2 * Math.PI + 0.01)
  if (angle === parts.get('radians')) {
    if (surelyDegrees) throw ambiguous(block, angle, 'steps by more than 2π, so it is not in radians', 'S21(DEG)')
    return values.map((radians) => radians / RAD_PER_DEG)
  }
  if (angle === parts.get('degrees') && stepsOver(5) && values.every((value) => Math.abs(value) < Math.PI + 0.01))
    throw ambiguous(block, angle, 'wraps round at ±π, so it is not in degrees', 'S21(RAD)')
  if (angle === parts.get('degrees') || surelyDegrees) return values
  throw ambiguous(block, angle, 'has no unit, and may be in degrees or radians', 'S21(DEG)')
}

function entryOf(trace: Trace, name: string, scan: CsvScan): Entry {
  const { block, parts } = trace
  const [real, imaginary, db] = [parts.get('real'), parts.get('imaginary'), parts.get('db')]
  if (real !== undefined && imaginary !== undefined) {
    return traceEntry(name, frequenciesOf(trace, scan), 'ri', () => [valuesOf(block, real), valuesOf(block, imaginary)])
  }
  const size = db ?? parts.get('magnitude')
  const angle = parts.get('degrees') ?? parts.get('radians') ?? parts.get('phase')
  if (size === undefined || angle === undefined) {
    // The reason names no column, so that it is the same for all columns of a file and can be given once.
    const why = parts.has(undefined)
      ? `the headings do not say which columns hold the response; ${stateColumns('frequencyHz, real, imaginary')}`
      : `a single column does not give a complex response; export real and imaginary parts, or dB and degrees. If another column holds the other half, ${stateColumns('frequencyHz, db, phaseDeg')}`
    return unreadableEntry(name, [block.values.length / block.columns.length], 'float64', why)
  }
  const columns = () => {
    const sizes = valuesOf(block, size)
    if (db === undefined && sizes.some((value) => value < 0))
      throw ambiguous(block, size, 'has negative values, and may be in dB', 'S21(DB)')
    return [sizes, degreesOf(trace, angle)]
  }
  return { ...traceEntry(name, frequenciesOf(trace, scan), db === undefined ? 'ma' : 'db', columns), check: columns }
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

export function readVnaCsv(path: string, lines: Iterable<Line>, columns?: readonly string[]): Contents {
  const scan = scanCsv(path, lines, columns && statedColumns(path, columns))
  const traces = scan.blocks.flatMap((block) => tracesOf(block, scan.parameters))
  if (traces.length === 0) {
    if (scan.otherSweep)
      throw unsupported(
        path,
        `its first column is ${quoted(scan.otherSweep)}, so it holds no frequency response; export a sweep over frequency`,
      )
    if (columns) throw unsupported(path, `it has no rows of ${columns.length} numbers, which "columns" describes`)
    const advice = `a VNA export needs headings such as "Freq(Hz),S21(DB),S21(DEG)" above its numbers, or else ${stateColumns('frequencyHz, real, imaginary')}. Save any other text as an array first`
    throw unsupported(path, `this text is neither Touchstone nor a table with a frequency column; ${advice}`)
  }
  const names = namesOf(traces)
  return { format: 'VNA CSV', entries: traces.map((trace, index) => entryOf(trace, names[index], scan)) }
}
