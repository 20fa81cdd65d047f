// The entry point of a worker thread.
import { setTimeout as sleep } from 'node:timers/promises'
import { type MessagePort, parentPort } from 'node:worker_threads'
import { takeMessages } from '@polarstream/agent'
import { openLocation } from '@polarstream/campaign/open'
import { messageOf, settingsOf } from '@polarstream/core'
import { validateMessage } from '@polarstream/schemas'
import type { Job, JobEvent, JobSource } from './job.ts'
import { runTakePipeline, type TakePipelineOptions } from './take-pipeline.ts'

type Source<Kind> = Extract<JobSource, { kind: Kind }>

const port = parentPort as MessagePort
const post = (event: JobEvent) => port.postMessage(event)

/** Reduces sweeps as it reads them, as `agent --reduce` does, which spares a copy of every sample. */
async function runFiles({ location, revision, growing }: Source<'files'>, options: TakePipelineOptions): Promise<void> {
  const withMean = settingsOf(options.analysis).estimator === 'refined'
  try {
    const source = await openLocation(location, { growing })
    try {
      validateMessage({ type: 'Take', body: source.take })
      await runTakePipeline(takeMessages(source, { reduce: true, withMean, revision }), options)
    } finally {
      await source.close()
    }
  } catch (error) {
    // The sounder may be in mid-file. The location comes again when it has been at rest for longer.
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
  const options: TakePipelineOptions = {
    analysis,
    pictures: watched,
    emit: (message) => (watched || message.type === 'LocationResult') && post(message),
    warn: (reason) => post({ type: 'Warning', body: reason }),
  }
  await (source.kind === 'files' ? runFiles(source, options) : runSimulated(source, options))
  post({ type: 'Done' })
})
