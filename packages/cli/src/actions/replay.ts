import { type ReplayRun, readDeadLetters, replayCampaign } from '@polarstream/bus'
import { counted, LIVE_ANALYSIS, PolarstreamError } from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import { KeyWorkers } from '@polarstream/local'
import { notStored } from '@polarstream/operations'
import { resultLine } from '@polarstream/results'
import { LIMITS, type LocationResult } from '@polarstream/schemas'
import type { BusOptions } from '../bus-options.ts'
import { EXIT_LEFT_OUT } from '../exit-codes.ts'
import { type SettingOptions, settingsFrom, stopSignal } from '../options.ts'
import { ProgressBar } from '../progress-bar.ts'
import { say, warn } from '../terminal.ts'
import { withBus } from '../with-bus.ts'

const SAY_EVERY_MS = 5000

interface ReplayOptions extends BusOptions, SettingOptions {
  analysis: string
  from: 'sweeps' | 'raw'
  workers: number
}

function progressPrinter() {
  let bar: ProgressBar | undefined
  let read = 0
  let saidMs = performance.now()
  return {
    onRead(topic: string) {
      read++
      if (performance.now() - saidMs < SAY_EVERY_MS) return
      saidMs = performance.now()
      say(`Looking for the campaign's takes in ${topic}: ${read} messages read`)
    },
    onRun({ tasks }: ReplayRun, joined: boolean, done: number) {
      if (joined) say(`Joining the replay that has already begun: ${done} of ${counted(tasks, 'take')} are done`)
      bar = done < tasks ? new ProgressBar(tasks, 'takes', done) : undefined
    },
    onResult(result: LocationResult) {
      // On a terminal, the line takes the place of the bar until that is drawn again.
      process.stderr.write((process.stderr.isTTY ? '\r\x1b[K' : '') + resultLine(result))
    },
    onProgress: (done: number) => bar?.advanceTo(done),
  }
}

export async function replay(campaign: string, options: ReplayOptions): Promise<void> {
  const { analysis: name, from } = options
  if (name === LIVE_ANALYSIS) {
    throw new PolarstreamError('USAGE', `--analysis ${name}: that name is the services' own; choose another`)
  }
  if (name.trim() === '' || name.length > LIMITS.idChars) {
    throw new PolarstreamError('USAGE', `--analysis must have 1 to ${LIMITS.idChars} characters`)
  }
  const analysis = defineAnalysis(name, settingsFrom(options))
  const { run, refused } = await withBus(options, async (opened) => {
    say(`Replaying ${campaign} from ${from === 'raw' ? 'raw snapshots' : 'sweeps'}`)
    // A replay may take hours, so it waits for a broker that has gone away.
    const context = { ...opened, failFast: false, signal: stopSignal() }
    const workers = new KeyWorkers(options.workers)
    const replayed = replayCampaign(context, { campaign, analysis, from, workers, ...progressPrinter() })
    const outcome = await replayed.finally(() => workers.close())
    if ('campaigns' in outcome) throw notStored(`stored campaign "${campaign}"`, campaign, outcome.campaigns)
    const letters = await readDeadLetters(context)
    return { ...outcome, refused: letters.filter((one) => one.campaign === campaign && one.analysis === name) }
  })
  const newer = refused.filter(({ code }) => code === 'MESSAGE_UNKNOWN_SCHEMA').length
  const warnings = [...run.warnings]
  if (newer > 0) warnings.push(`left out: ${counted(newer, 'message')} of a newer release; upgrade, and replay again`)
  if (run.reducedByVans > 0) {
    say(`The stored sweeps were used for ${counted(run.reducedByVans, 'location')} that a van had reduced itself`)
  }
  warnings.forEach(warn)
  if (warnings.length > 0) process.exitCode = EXIT_LEFT_OUT
  say(`${run.locations} locations are stored as the analysis "${name}"; export writes them with --analysis`)
}
