import type { Contents } from '../catalogue.ts'
import { malformed, truncated, unsupported } from '../failures.ts'
import { checkLimit } from '../limits.ts'
import type { Line } from '../text/decode-text.ts'
import { denormalization, parseOptionLine } from './touchstone-options.ts'
import { notOverFrequency, TouchstoneScan, withoutComment } from './touchstone-scan.ts'
import { inHz, traceEntry } from './trace.ts'

const portsInName = (path: string) => Number(/\.[syzhg](\d+)p$/i.exec(path)?.[1])

/** By what comes before the first row of numbers. A bare `#` is too little: R&S begins its CSV files with one. */
export function isTouchstone(path: string, lines: Iterable<Line>): boolean {
  for (const line of lines) {
    const text = withoutComment(line.text)
    if (/^\[version\]/i.test(text) || (/\w/.test(text) && parseOptionLine(text))) return true
    if (/^[\d\s.,;e+-]{20}/i.test(text)) break
  }
  return portsInName(path) > 0
}

function declaredCount({ path, keywords }: TouchstoneScan, keyword: string): number {
  const text = keywords.get(keyword.toLowerCase()) ?? ''
  if (/^0*[1-9]\d*$/.test(text)) return Number(text)
  throw malformed(path, `[${keyword}] is missing, or is not a whole number above 0`)
}

function countPorts(scan: TouchstoneScan): number {
  const { path, width, values } = scan
  if (scan.version2) return declaredCount(scan, 'Number of Ports')
  const ports = Math.sqrt((width - 1) / 2)
  const named = portsInName(path) || Math.max(1, Math.ceil(ports))
  if (ports === named) return ports
  const problem = `its first frequency has ${width - 1} values, and ${named} ports need ${2 * named ** 2}`
  throw values.length === width && ports < named ? truncated(path, problem) : malformed(path, problem)
}

/** The row and the column of each pair of a record. */
function pairOrder(scan: TouchstoneScan, ports: number): number[][] {
  const { path, keywords } = scan
  const part = keywords.get('matrix format')?.toLowerCase() ?? 'full'
  if (!['full', 'lower', 'upper'].includes(part)) throw malformed(path, '[Matrix Format] must be Full, Lower or Upper')
  const all = Array.from({ length: ports ** 2 }, (_, pair) => [Math.floor(pair / ports), pair % ports])
  if (part !== 'full') return all.filter(([row, column]) => (part === 'lower' ? row >= column : row <= column))
  if (ports !== 2) return all
  const order = scan.version2 ? keywords.get('two-port data order') : '21_12'
  if (order !== '21_12' && order !== '12_21') throw malformed(path, '[Two-Port Data Order] must say 12_21 or 21_12')
  return order === '12_21' ? all : all.map(([row, column]) => [column, row])
}

function portNames({ path, keywords }: TouchstoneScan, ports: number): string[] {
  const modes = keywords.get('mixed-mode order')?.toUpperCase().match(/\S+/g)
  if (modes && modes.length !== ports) throw malformed(path, `[Mixed-Mode Order] must name ${ports} modes`)
  return modes ?? Array.from({ length: ports }, (_, port) => String(port + 1))
}

function requireFrequencySweep({ path, commentedSweep, values }: TouchstoneScan, frequenciesHz: Float64Array): void {
  const [first] = frequenciesHz
  // A comment may be about something else, but a sweep over frequency seldom begins at 0 Hz and never under 1 Hz.
  if (commentedSweep && (values.at(0) <= 0 || first < 1)) throw notOverFrequency(path, 'a comment says', commentedSweep)
  if (frequenciesHz.length > 1 && frequenciesHz.every((hz) => hz === first))
    throw unsupported(
      path,
      `all its points are at ${first} Hz, so it holds no frequency response; save a sweep over frequency`,
    )
}

export function readTouchstone(path: string, lines: Iterable<Line>): Contents {
  const scan = new TouchstoneScan(path, lines)
  const { options, values, version2 } = scan
  if (version2 && !scan.keywords.has('network data') && scan.keywords.has('end'))
    throw malformed(path, 'the keyword [Network Data] is missing')
  if (!options || values.length === 0) throw truncated(path, 'it has no network data')
  const ports = countPorts(scan)
  checkLimit(path, 'the number of ports', ports, 'ports')
  const order = pairOrder(scan, ports)
  const width = 1 + 2 * order.length
  const declared = version2 ? declaredCount(scan, 'Number of Frequencies') : values.length / width
  if (values.length !== declared * width) {
    const problem = `${declared} frequencies of ${ports} ports need ${declared * width} numbers, and it has ${values.length}`
    throw values.length < declared * width && !scan.keywords.has('end')
      ? truncated(path, problem)
      : malformed(path, problem)
  }
  const frequenciesHz = inHz(values.column(0, width), options.hzPerUnit)
  requireFrequencySweep(scan, frequenciesHz)
  const pairs = new Map(order.map(([row, column], pair) => [row * ports + column, pair]))
  const names = portNames(scan, ports)
  const entries = names.flatMap((to, row) =>
    names.map((from, column) => {
      // A triangle stands for a symmetric matrix.
      const pair = pairs.get(row * ports + column) ?? pairs.get(column * ports + row) ?? 0
      const scale = version2 ? 1 : denormalization(options, row, column)
      const name = `${options.parameter}${to}${to.length + from.length > 2 ? '_' : ''}${from}`
      return traceEntry(name, frequenciesHz, options.notation, () => {
        const [first, second] = [1, 2].map((part) => values.column(2 * pair + part, width))
        if (options.notation === 'db') return [first.map((db) => db + 20 * Math.log10(scale)), second]
        return [
          first.map((value) => value * scale),
          options.notation === 'ri' ? second.map((value) => value * scale) : second,
        ]
      })
    }),
  )
  return { format: `Touchstone ${version2 ? 2 : 1}`, entries }
}
