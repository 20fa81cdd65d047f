// From the files that `pattern` or `portPatterns` name to the patterns of a sounder.
import { fromDb } from '@polarstream/core'
import type { MeasuredPattern, PortPattern } from '@polarstream/schemas'
import { malformed } from '../failures.ts'
import { readMsiPattern } from './msi-pattern.ts'
import { type Complex, readPatternTable, type StoredPattern } from './pattern-table.ts'

export interface SounderPatterns {
  /** One gain that all ports share. */
  pattern?: MeasuredPattern
  portPatterns?: PortPattern[]
  warnings: string[]
}

async function readFile(path: string): Promise<{ patterns: StoredPattern[]; warnings: string[] }> {
  if (!/\.(msi|pln)$/i.test(path)) return readPatternTable(path)
  const pattern = await readMsiPattern(path)
  const co = pattern.gainsDb.map((gainDb): Complex => [fromDb(gainDb / 2), 0])
  return { patterns: [{ ...pattern, port: '', fields: { co } }], warnings: [] }
}

const largestOf = (values: number[]) => values.reduce((a, b) => Math.max(a, b))

function portPatternOf({ port, azimuthsDeg, elevationsDeg, fields }: StoredPattern, peak: number): PortPattern {
  const rxPol = port[0] === 'V' || port[0] === 'H' ? port[0] : null
  const digits = port.replace(/^[VH]/, '')
  const { co, cross, v, h } = fields
  const tables = co ? (rxPol === 'H' ? [cross, co] : [co, cross]) : [v, h]
  const [toV, toH] = tables.map((table) => table?.flat().map((part) => part / peak + 0) ?? [])
  return { rxPol, element: digits === '' ? null : Number(digits), azimuthsDeg, elevationsDeg, toV, toH }
}

/** `files` maps a port, or '' for all, to a path. The highest gain of all ports becomes 0 dB. */
export async function readAntennaPatterns(files: Record<string, string>): Promise<SounderPatterns> {
  const stored: StoredPattern[] = []
  const warnings: string[] = []
  for (const [key, path] of Object.entries(files)) {
    const read = await readFile(path)
    warnings.push(...read.warnings)
    for (const pattern of read.patterns) {
      if (key && pattern.port)
        throw malformed(path, 'it has a column "port", so name it with "pattern", not portPatterns')
      const port = (key || pattern.port).toUpperCase()
      if (pattern.fields.v && !/^[VH]/.test(port))
        throw malformed(path, 'its columns for V and H waves need a column "port" that says which port each row is for')
      stored.push({ ...pattern, port })
    }
  }
  const [{ port, azimuthsDeg, elevationsDeg, fields, gainsDb }] = stored
  // A phase that all ports share tells nothing, since the phase of a path is not known.
  if ('' in files && stored.length === 1 && gainsDb.length > 0 && !fields.cross) {
    if (port) warnings.push(`${files['']}: it has only the port ${port}, whose pattern is used for all ports`)
    const peakDb = largestOf(gainsDb)
    return { pattern: { azimuthsDeg, elevationsDeg, gainsDb: gainsDb.map((gainDb) => gainDb - peakDb) }, warnings }
  }
  const tables = stored.flatMap((pattern) => Object.values(pattern.fields))
  const peak = largestOf(tables.map((table) => largestOf(table.map((value) => Math.hypot(...value)))))
  if (peak === 0) throw malformed(Object.values(files)[0], 'the pattern is 0 in every direction')
  return { portPatterns: stored.map((pattern) => portPatternOf(pattern, peak)), warnings }
}
