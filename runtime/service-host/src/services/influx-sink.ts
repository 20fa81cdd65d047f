import type { RunContext } from '@polarstream/bus'
import { DeadLetterLog, followResults, pipelineLag, runSink } from '@polarstream/bus'
import type { PipelineSample } from '@polarstream/influx-sink'
import { limitHeapGrowth, spooling } from '@polarstream/results/files'
import { sinkNamed } from '@polarstream/topology'
import type { SinkService } from './service.ts'

const SINK = sinkNamed('influx-sink')
const DATA_TOPICS = ['impulse-responses', 'sweeps', 'locations', 'areas'] as const

async function pipelineSampler(context: RunContext): Promise<() => Promise<PipelineSample>> {
  const { bus } = context
  const recordsOf = async (topic: Parameters<typeof bus.ranges>[0]) =>
    (await bus.ranges(topic)).reduce((sum, { high }) => sum + high, 0)
  const log = new DeadLetterLog(context)
  return async () => {
    await log.refresh()
    const topics = await Promise.all(DATA_TOPICS.map(async (topic) => ({ topic, records: await recordsOf(topic) })))
    return { lags: await pipelineLag(bus), topics, deadLetters: [...log.letters.values()] }
  }
}

export const influxSinkService: SinkService = {
  optional: true,
  check: (config) => config.influx(),
  async run(outer, config, alone) {
    if (alone) limitHeapGrowth()
    const { Database, HealthRecorder, InfluxSink, SeriesStore } = await import('@polarstream/influx-sink')
    const failed = new AbortController()
    const context = { ...outer, signal: AbortSignal.any([outer.signal, failed.signal]) }
    const store = new SeriesStore(new Database(config.influx()), (refusal) => {
      context.log.warn(refusal, 'InfluxDB refused a series')
      context.meter?.deadLetter('SERVER_REFUSED')
    })
    // The other stages of `service all` are healthy without InfluxDB.
    if (!alone) context.meter?.ready()
    // Readiness and metrics are the sink's, not the recorder's.
    const unmetered = { ...context, meter: undefined }
    const options = spooling({ onFallback: (warning) => context.log.warn({}, warning) })
    const jobs = [
      runSink(context, { ...SINK, openSink: () => new InfluxSink(store, options) }),
      followResults(unmetered, SINK, new HealthRecorder(store, await pipelineSampler(unmetered))),
    ]
    await Promise.all(jobs.map((job) => job.catch((error) => failed.abort(error))))
    failed.signal.throwIfAborted()
  },
}
