// Decides what one file is: a recording, a path list or a logbook.
import { extname, resolve } from 'node:path'
import { PolarstreamError } from '@polarstream/core'
import { holdsArrays, openDataFile, readTable } from '@polarstream/formats'
import type { Inspection, Spell } from './draft.ts'
import { aligned, listVariables } from './listing.ts'
import { logbookDraft } from './logbook-draft.ts'
import { arrayDraft } from './path-lists/array-draft.ts'
import { surveyColumns, tableDraft } from './path-lists/table-draft.ts'
import { inspectRecording } from './recording/inspect-recording.ts'
import { inspectUnnamedColumns } from './recording/unnamed-columns.ts'
import { smallValues } from './side-values.ts'

export interface FileOptions {
  variable?: string
  raw?: string
  sheet?: string
  spell: Spell
  /** The files that may be more locations. */
  candidates?: string[]
}

/** The endings that GNU Radio, UHD and other SDR tools give to raw I/Q. */
const RAW_TYPES = new Map(
  Object.entries({
    cf32_le: '.cf32 .fc32 .cfile',
    cf64_le: '.cf64 .fc64',
    ci16_le: '.cs16 .sc16 .ci16',
    ci8: '.cs8 .ci8',
    cu8: '.cu8',
  }).flatMap(([type, endings]) => endings.split(' ').map((ending) => [ending, type] as const)),
)
/** Headings that tell the header of a table from its title rows, and its sheet from the others. */
const USUAL_HEADINGS = 'id location file area lat lon latitude longitude delay delay_ns delay_s tau power p_vv'.split(
  ' ',
)

export async function attempt<Result>(work: Promise<Result>): Promise<Result | PolarstreamError> {
  return work.catch((error) => {
    if (error instanceof PolarstreamError) return error
    throw error
  })
}

async function inspectData(path: string, options: FileOptions): Promise<Inspection> {
  const type = options.raw ?? RAW_TYPES.get(extname(path).toLowerCase())
  const open = { raw: type ? { type } : undefined }
  const file = await openDataFile(path, open)
  try {
    const paths = !options.variable && !type && holdsArrays(path) && (await arrayDraft(file, options.spell))
    if (paths) return { listing: listVariables(file, await smallValues(file)), ...paths }
    const inspection = await inspectRecording(file, { ...options, open })
    const { draft } = inspection
    if (type && typeof draft !== 'string') {
      draft.data.unshift({ key: 'raw', value: { type }, guess: options.raw ? undefined : "from the name's ending" })
    }
    return inspection
  } finally {
    await file.close()
  }
}

async function inspectTable(path: string, options: FileOptions): Promise<Inspection> {
  const table = await readTable(path, { expect: USUAL_HEADINGS, sheet: options.sheet })
  const { columns, rows, first } = surveyColumns(table)
  const { program, sheet, warnings = [] } = table.source
  const kind = program ? `paths from ${program}, read as a table` : sheet ? `the sheet "${sheet}", a table` : 'a table'
  const cells = table.columns.map((heading, at) => [heading, first[at] ?? ''])
  const listing = [
    `${path}: ${kind} of ${rows} ${rows === 1 ? 'row' : 'rows'}`,
    '',
    ...aligned([['column', 'first row'], ...cells]),
    ...warnings,
  ]
  const namesFiles = table.columns.some((heading) => /^file[ _]?(?:name)?$/i.test(heading))
  const draft = namesFiles ? undefined : tableDraft(table, columns, options.spell(resolve(path)))
  if (draft) return { listing, draft, covered: [resolve(path)] }
  const logbook = await logbookDraft(table, options.spell, async (recording) => {
    const inspection = await attempt(inspectData(recording, { ...options, candidates: [recording] }))
    return inspection instanceof PolarstreamError ? undefined : inspection
  })
  if (logbook) return { ...logbook, listing: [...listing, ...logbook.listing] }
  return {
    listing,
    draft:
      'its headings are not those of a VNA export (such as Freq(Hz), S21(DB), S21(DEG)), a logbook (id, file) or a path list (delay, power)',
  }
}

/** A logbook or a path list may have a frequency column too, so whatever gives no draft as a recording is tried as a table. */
export async function inspectFile(path: string, options: FileOptions): Promise<Inspection> {
  const recording = await attempt(inspectData(path, options))
  const failed = recording instanceof PolarstreamError
  if (!failed && typeof recording.draft !== 'string') return recording
  if (failed && recording.code === 'FILE_MISSING') throw recording
  const table = await attempt(inspectTable(path, options))
  if (!(table instanceof PolarstreamError) && typeof table.draft !== 'string') return table
  const stated =
    /columns: \[/.test(failed ? recording.message : recording.listing.join()) &&
    (await inspectUnnamedColumns(path, options))
  if (stated) return stated
  if (!failed) return recording
  const isSheet =
    /neither Touchstone|is a workbook/.test(recording.message) && /\.(?:[ct]sv|xls.|p2m|json)$/i.test(path)
  if (!isSheet) throw recording
  if (table instanceof PolarstreamError) throw table
  return table
}
