import { writeFile } from 'node:fs/promises'
import { basename, dirname, extname, relative, resolve, sep } from 'node:path'
import { PolarstreamError } from '@polarstream/core'
import { openDataFile, readTable } from '@polarstream/formats'
import { comment, draftText, type Inspection } from './draft.ts'
import { inspectRecording, type Spell } from './inspect-recording.ts'
import { inspectTable } from './inspect-table.ts'

export interface InspectOptions {
  variable?: string
  raw?: string
  out?: string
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

async function inspectData(path: string, options: InspectOptions, spell: Spell): Promise<Inspection> {
  const type = options.raw ?? RAW_TYPES.get(extname(path).toLowerCase())
  const file = await openDataFile(path, { raw: type ? { type } : undefined })
  try {
    const inspection = await inspectRecording(file, options.variable, spell)
    const { draft } = inspection
    if (type && typeof draft !== 'string') {
      draft.data.unshift({ key: 'raw', value: { type }, guess: options.raw ? undefined : "from the name's ending" })
    }
    return inspection
  } finally {
    await file.close()
  }
}

async function attempt<Result>(work: Promise<Result>): Promise<Result | PolarstreamError> {
  return work.catch((error) => {
    if (error instanceof PolarstreamError) return error
    throw error
  })
}

/** A logbook or a path list may have a frequency column too, so whatever gives no draft as a recording is tried as a table. */
async function inspectAny(path: string, options: InspectOptions, spell: Spell): Promise<Inspection> {
  const recording = await attempt(inspectData(path, options, spell))
  const failed = recording instanceof PolarstreamError
  if (!failed && typeof recording.draft !== 'string') return recording
  const table = await attempt(readTable(path))
  const inspection = table instanceof PolarstreamError ? undefined : inspectTable(table, spell)
  if (inspection && typeof inspection.draft !== 'string') return inspection
  if (!failed) return recording
  const unknownSheet = recording.code === 'FILE_UNSUPPORTED' && /\.[ct]sv$/i.test(path)
  if (unknownSheet && inspection) return inspection
  throw unknownSheet ? table : recording
}

async function writeDraft(out: string, text: string): Promise<void> {
  await writeFile(out, text, { flag: 'wx' }).catch((cause: NodeJS.ErrnoException) => {
    const why = cause.code === 'EEXIST' ? 'it exists, and inspect never overwrites' : cause.message
    throw new PolarstreamError('OUTPUT_UNWRITABLE', `--out ${out}: ${why}; give another name`, { cause })
  })
}

/** Returns a campaign file that can be saved as it is: the listing is in its comments. */
export async function inspect(path: string, options: InspectOptions): Promise<string> {
  const { out } = options
  const folder = dirname(resolve(path))
  // Where the draft will be saved is not always known, and then only a whole path is sure to hold.
  const home = out ? dirname(resolve(out)) : folder === process.cwd() && folder
  const spell: Spell = (file) => (home ? relative(home, file) : file).replaceAll(sep, '/')
  const { listing, draft, top = folder } = await inspectAny(path, options, spell)
  const body =
    typeof draft === 'string' ? [comment(`No draft: ${draft}.`)] : draftText(basename(home || top) || 'campaign', draft)
  const text = `${[...listing.map(comment), '', ...body].join('\n')}\n`
  if (out && typeof draft === 'string')
    throw new PolarstreamError('FILE_UNSUPPORTED', `${path}: there is no draft to write: ${draft}`)
  if (out) await writeDraft(out, text)
  return text
}
