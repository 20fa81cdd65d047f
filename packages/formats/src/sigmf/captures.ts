// The captures of a SigMF recording are one run of samples only while no sample is lost and the carrier stays.

export interface Capture {
  /** Its first sample in the data file. */
  start: number
  headerBytes: number
  /** Its first sample in the receiver's own count. */
  globalIndex?: number
  carrierHz?: number
  datetime?: string
}

/** Samples that follow each other without a gap, on one carrier. */
export interface Run {
  /** Of its first capture, from 1. */
  number: number
  start: number
  count: number
  /** How many samples were lost between the start of the recording and this run. */
  lost: number
  carrierHz?: number
}

export function runsOf(captures: Capture[], samples: number): Run[] {
  const [first] = captures
  const runs: Run[] = [{ number: 1, start: 0, count: samples, lost: 0, carrierHz: first?.carrierHz }]
  const origin = first?.globalIndex === undefined ? 0 : first.globalIndex - first.start
  for (const [index, { start, globalIndex, carrierHz }] of captures.entries()) {
    const last = runs[runs.length - 1]
    last.carrierHz ??= carrierHz
    const lost = globalIndex === undefined ? last.lost : globalIndex - start - origin
    if (lost === last.lost && (carrierHz ?? last.carrierHz) === last.carrierHz) continue
    last.count = start - last.start
    runs.push({ number: index + 1, start, count: samples - start, lost, carrierHz: carrierHz ?? last.carrierHz })
  }
  return runs.filter(({ count }) => count > 0)
}

/** What parts the runs, for a message, and whether the count of samples says exactly how they lie in time. */
export function breaksOf(runs: Run[]): { text: string; countable: boolean } {
  const carriers = [...new Set(runs.map(({ carrierHz }) => carrierHz))]
  if (carriers.length > 1) {
    const shown = carriers.slice(0, 4).map((hz = 0) => `${hz / 1e6} MHz`)
    return { text: `its captures are on ${carriers.length} carriers (${shown.join(', ')})`, countable: false }
  }
  const back = runs.find(({ lost }, index) => lost < runs[index - 1]?.lost)
  if (back) return { text: `core:global_index goes back at capture ${back.number}`, countable: false }
  const where = runs.length > 2 ? `in ${runs.length - 1} gaps, the first` : 'in a gap'
  const text = `by core:global_index, ${runs[runs.length - 1].lost} samples were lost ${where} before capture ${runs[1].number}`
  return { text, countable: true }
}

/** The part of each run that holds whole periods of a code, which ran on through the gaps. Period 1 begins at `first`. */
export function wholePeriods(runs: Run[], period: number, first: number): { start: number; count: number }[] {
  const periods = runs.flatMap(({ start, count, lost }) => {
    const from = first + Math.max(0, Math.ceil((start + lost - first) / period)) * period - lost
    const whole = Math.floor((start + count - from) / period)
    return whole > 0 ? { start: from, count: whole * period } : []
  })
  // The reader skips the samples before the first period by itself.
  return [{ start: 0, count: Math.min(first, runs[runs.length - 1].start) }, ...periods]
}

/** Time stamps often come from the computer's clock, and are no better than this. */
const CLOCK_ERROR_S = 0.005

/** A pause that only the time stamps show. They are too coarse to tell where the code went on. */
export function pauseIn(captures: Capture[], sampleRateHz: number | undefined): string | undefined {
  const stamped = captures.filter(({ datetime }) => datetime !== undefined)
  for (let index = 1; sampleRateHz && index < stamped.length; index++) {
    const [before, after] = [stamped[index - 1], stamped[index]]
    if (after.globalIndex !== undefined) continue
    const elapsedS = (Date.parse(after.datetime ?? '') - Date.parse(before.datetime ?? '')) / 1000
    const pauseS = elapsedS - (after.start - before.start) / sampleRateHz
    const resolutionS = 10 ** -(/\.(\d+)/.exec(after.datetime ?? '')?.[1].length ?? 0)
    if (pauseS > CLOCK_ERROR_S + resolutionS + 1e-4 * elapsedS)
      return `by core:datetime, the recording paused for ${pauseS.toPrecision(3)} s before capture ${captures.indexOf(after) + 1}`
  }
  return undefined
}
