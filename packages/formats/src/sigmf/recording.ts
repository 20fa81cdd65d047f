// The variables of one SigMF recording: all its samples, and where they are interrupted, each capture too.
import { type ByteSource, joinedSource, requireBytes } from '../byte-source.ts'
import { type Entry, storedEntry, unreadableEntry } from '../catalogue.ts'
import type { OpenOptions, VariableInfo } from '../data-file.ts'
import { truncated } from '../failures.ts'
import { checkedArrayBytes } from '../limits.ts'
import { breaksOf, pauseIn, runsOf, wholePeriods } from './captures.ts'
import type { Metadata } from './metadata.ts'

/** The samples alone, without the header that may come before each capture. */
function withoutHeaders(data: ByteSource, { captures, trailingBytes }: Metadata, frameBytes: number): ByteSource {
  const stretches = []
  let [start, headers] = [0, 0]
  for (const capture of captures.filter(({ headerBytes }) => headerBytes > 0)) {
    stretches.push({ start, size: capture.start * frameBytes + headers - start })
    headers += capture.headerBytes
    start = capture.start * frameBytes + headers
  }
  requireBytes(data, headers + trailingBytes + ((captures.at(-1)?.start ?? 0) + 1) * frameBytes, 'its last capture')
  return joinedSource(data, [...stretches, { start, size: data.size - trailingBytes - start }])
}

export async function recordingEntries(
  name: string,
  metadata: Metadata,
  data: ByteSource,
  { code }: OpenOptions,
): Promise<Entry[]> {
  const { item, type, complex, channels, sampleRateHz, captures } = metadata
  const frameBytes = checkedArrayBytes(data.path, [channels], item.bytes)
  const samples = withoutHeaders(data, metadata, frameBytes)
  if (samples.size % frameBytes !== 0) throw truncated(data.path, 'it ends in the middle of a sample')
  const count = samples.size / frameBytes
  checkedArrayBytes(data.path, [count, channels], item.bytes)

  function entryOf(
    parts: { start: number; count: number }[],
    info: Pick<VariableInfo, 'name' | 'carrierHz' | 'notes'>,
  ) {
    const stretches = parts.map((part) => ({ start: part.start * frameBytes, size: part.count * frameBytes }))
    const source = joinedSource(samples, stretches)
    const shape = [source.size / frameBytes, channels]
    const array = { shape, firstAxisFastest: false, item, source }
    return storedEntry({ shape, type, complex, sampleRateHz, ...info }, () => array)
  }

  const runs = runsOf(captures, count)
  const { carrierHz } = runs[0]
  const pause = pauseIn(captures, sampleRateHz)
  const notes = pause
    ? [`${data.path}: ${pause}. Delays are right only if every capture begins at the same point of the code`]
    : undefined
  if (runs.length === 1) return [entryOf(runs, { name, carrierHz, notes })]

  const nameOf = (number: number) => `${name && `${name}/`}capture${number}`
  const each = runs.map((run) => entryOf([run], { name: nameOf(run.number), carrierHz: run.carrierHz }))
  for (const { info } of each) info.secondary = true
  const { text, countable } = breaksOf(runs)
  if (countable && code) {
    const parts = wholePeriods(runs, await code.periodSamples(sampleRateHz), code.firstSample)
    const note = `${data.path}: ${text}; only the whole periods of the code between the gaps are used`
    return [entryOf(parts, { name, carrierHz, notes: [note, ...(notes ?? [])] }), ...each]
  }
  const why = `${text}; choose one capture with \`variable\`, such as ${nameOf(runs[0].number)}`
  const whole = unreadableEntry(name, [count, channels], type, why)
  return [{ info: { ...whole.info, complex, sampleRateHz, readableWithCode: countable } }, ...each]
}
