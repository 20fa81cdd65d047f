// A VNA's export of one trace whose headings are missing, or do not say what the columns hold.
import { BLANK } from '@polarstream/campaign/drafting'
import { PolarstreamError } from '@polarstream/core'
import { openDataFile, readValues } from '@polarstream/formats'
import type { Inspection } from '../draft.ts'
import { rangeOf, rangeText } from '../path-lists/guess-key.ts'
import { inspectRecording, type RecordingOptions } from './inspect-recording.ts'

/** In kHz, a larger value would be beyond every VNA. */
const SURELY_HZ = 4e8

/** Reads the three columns as plain numbers. Undefined if the file is not three columns with a rising first one. */
async function columnsOf(path: string) {
  const file = await openDataFile(path, { columns: ['frequencyHz', 'real', 'imaginary'] })
  try {
    const variable = await file.variable()
    const { frequenciesHz = new Float64Array() } = variable
    if (frequenciesHz.length < 8 || frequenciesHz.some((hz, at) => hz <= frequenciesHz[at - 1])) return undefined
    const pairs = await readValues(variable)
    return [rangeOf(frequenciesHz), ...[0, 1].map((part) => rangeOf(pairs.filter((_, at) => at % 2 === part)))]
  } finally {
    await file.close()
  }
}

export async function inspectUnnamedColumns(
  path: string,
  options: Omit<RecordingOptions, 'open'>,
): Promise<Inspection | undefined> {
  const ranges = await columnsOf(path).catch((error) => {
    if (!(error instanceof PolarstreamError)) throw error
  })
  if (!ranges) return undefined
  const [frequency, first, second] = ranges
  const largest = Math.max(second.most, -second.least)
  const swings =
    first.least < 0 &&
    first.most > 0 &&
    Math.max(first.most, -first.least) < 3 * largest &&
    largest < 3 * Math.max(first.most, -first.least)
  const parts = swings
    ? ['real', 'imaginary']
    : [first.least < 0 ? 'db' : 'magnitude', largest > 2 * Math.PI + 0.01 ? 'phaseDeg' : 'phaseRad']
  const unit = frequency.most >= SURELY_HZ ? 'frequencyHz' : frequency.most < 400 ? 'frequencyGHz' : undefined
  const columns = [unit ?? 'frequencyHz', ...parts]
  const file = await openDataFile(path, { columns })
  const inspection = await inspectRecording(file, { ...options, open: { columns } }).finally(() => file.close())
  if (typeof inspection.draft === 'string') return inspection
  const values = `the headings do not say; the columns run from ${ranges.map(rangeText).join(', from ')}`
  const line = unit
    ? { value: columns, guess: values }
    : { value: [BLANK, ...parts], remark: `frequencyHz, frequencyKHz or frequencyMHz; ${values}` }
  inspection.draft.data.unshift({ key: 'columns', ...line })
  return inspection
}
