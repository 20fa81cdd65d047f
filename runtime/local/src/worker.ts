// The entry point of a worker thread.

import { setTimeout as sleep } from 'node:timers/promises'
import { type MessagePort, parentPort } from 'node:worker_threads'
import { takeMessages } from '@polarstream/agent/messages'
import { hasLineBeams } from '@polarstream/array'
import { openLocation } from '@polarstream/campaign/open'
import { messageOf, settingsOf, type TakeSource } from '@polarstream/core'
import { validateMessage } from '@polarstream/schemas'
import { STAGES } from '@polarstream/topology'
import { FocusedReducer } from './focused-reducer.ts'
import type { Job, JobEvent, JobSource } from './job.ts'
import { runTakePipeline, type TakeInput, type TakePipelineOptions } from './take-pipeline.ts'

type Source<Kind> = Extract<JobSource, { kind: Kind }>

const port = parentPort as MessagePort
const post = (event: JobEvent) => port.postMessage(event)

type Options = TakePipelineOptions & Pick<Job, 'watched'>

const focused = new FocusedReducer()

// The stages load while the main thread still reads the campaign file.
for (const stage of STAGES) void stage.load()

/** Sweeps are reduced as they are read, as with `agent --reduce`, which spares a copy of every sample. */
async function messagesOf(source: TakeSource, revision: number, { analysis, watched }: Options) {
  const { take } = source
  const settings = settingsOf(analysis)
  // A page shows each sweep as it comes, the refined estimator looks at every tap, and other arrays need the mean.
  if (!take.recording || watched || settings.estimator !== 'paper' || !hasLineBeams(take.recording))
    return takeMessages(source, { reduce: true, revision })
  const sweeps = await focused.reduce(source, take.recording.layout, settings)
  return [
    ...sweeps.map((body): TakeInput => ({ type: 'Sweep', body })),
    { type: 'Take', body: { ...take, revision } } as const,
  ]
}

async function runFiles({ location, revision, growing }: Source<'files'>, options: Options): Promise<void> {
  try {
    const source = await openLocation(location, { growing })
    try {
      validateMessage({ type: 'Take', body: source.take })
      await runTakePipeline(await messagesOf(source, revision, options), options)
    } finally {
      await source.close()
    }
  } catch (error) {
    // The sounder may still be writing. The location is read again when its files have stopped changing.
    if (growing) return
    await runTakePipeline([{ type: 'Take', body: { ...location.take, revision, problem: messageOf(error) } }], options)
  }
}

/** Sends raw snapshots at a van's pace, and every message through its Avro encoding, as on Kafka. */
async function runSimulated(
  { location, stopSeconds }: Source<'simulated'>,
  options: TakePipelineOptions,
): Promise<void> {
  const { simulateTake } = await import('@polarstream/simulator')
  const { decodeMessage, encodeMessage } = await import('@polarstream/schemas/codec')
  const source = simulateTake(location)
  const startMs = performance.now()
  const sweeps = source.sweeps.map((sweep, index) => ({
    ...sweep,
    async read(into: Float32Array) {
      const waitMs = startMs + (1000 * stopSeconds * (index + 1)) / source.sweeps.length - performance.now()
      if (waitMs > 0) await sleep(waitMs)
      await sweep.read(into)
    },
  }))
  await runTakePipeline(takeMessages({ ...source, sweeps }, { reduce: false }), {
    ...options,
    wire: (message) => decodeMessage(encodeMessage(message)),
  })
}

port.on('message', async ({ source, analysis, watched }: Job) => {
  const options: Options = {
    analysis,
    watched,
    pictures: true,
    emit: (message) => (watched || message.type === 'LocationResult') && post(message),
    warn: (reason) => post({ type: 'Warning', body: reason }),
  }
  await (source.kind === 'files' ? runFiles(source, options) : runSimulated(source, options))
  post({ type: 'Done' })
})
