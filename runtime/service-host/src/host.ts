import { setMaxListeners } from 'node:events'
import { type Bus, isStop, retryWithBackoff } from '@polarstream/bus'
import { messageOf } from '@polarstream/core'
import { SOFTWARE_VERSION } from '@polarstream/core/node'
import { STAGES } from '@polarstream/topology'
import { destination, type Logger, pino, stdTimeFunctions } from 'pino'
import { serveEndpoints } from './endpoints.ts'
import { SERVICES } from './services/index.ts'
import type { Service, ServiceConfig } from './services/service.ts'
import { Telemetry } from './telemetry.ts'

/**
 * Docker kills a process 10 s after asking it to stop. Giving up earlier loses nothing, because uncommitted work is
 * done again.
 */
const STOP_LIMIT_MS = 8000

export interface HostOptions extends ServiceConfig {
  openBus(): Promise<Bus>
  /** Asks for a clean stop. */
  signal: AbortSignal
  /** Whether the user gave settings, which only some stages use. */
  settingsGiven: boolean
  metricsHost: string
  metricsPort?: number
  logLevel: string
}

function openLog(level: string): Logger {
  const formatters = { level: (label: string) => ({ level: label }) }
  return pino({ level, formatters, timestamp: stdTimeFunctions.isoTime }, destination({ fd: 2, sync: true }))
}

/** Runs services in this process until a signal stops them, or one fails. */
export async function hostServices(names: string[], options: HostOptions): Promise<void> {
  const services = SERVICES.filter(({ name }) => names.includes(name))
  for (const service of services) service.check?.(options)
  const log = openLog(options.logLevel)
  const telemetry = new Telemetry()
  const endpoints = await serveEndpoints(telemetry, options.metricsHost, options.metricsPort)
  const failed = new AbortController()
  const signal = AbortSignal.any([options.signal, failed.signal])
  setMaxListeners(0, signal)
  signal.addEventListener('abort', () => {
    const giveUp = () => {
      log.warn({ reason: failed.signal.reason?.message }, 'stopped without a last checkpoint')
      process.exit(failed.signal.aborted ? 1 : 0)
    }
    setTimeout(giveUp, STOP_LIMIT_MS).unref()
  })
  log.info({ stages: names, version: SOFTWARE_VERSION, metrics: endpoints.url }, 'starting')
  if (options.settingsGiven && !STAGES.some(({ name, usesSettings }) => usesSettings && names.includes(name))) {
    log.warn({}, '--set and --estimator have no effect on this service; give them to path-extraction')
  }

  const alone = services.length === 1
  async function run(service: Service, bus: Bus): Promise<void> {
    const stage = service.name
    try {
      await service.run({ bus, signal, log: log.child({ stage }), meter: telemetry.meterOf(stage) }, options, alone)
      telemetry.ended(stage, 'stopped')
    } catch (error) {
      if (isStop(error, signal)) return
      telemetry.ended(stage, 'failed')
      log.error({ stage, reason: messageOf(error) }, 'failed')
      if (alone || !service.optional) failed.abort(error)
    }
  }

  try {
    const onOutage = (error: Error) => log.warn({ reason: error.message }, 'waiting for the broker')
    const bus = await retryWithBackoff(options.openBus, { signal, onOutage })
    log.info({ transport: bus.transport.name }, 'connected')
    for (const reason of bus.warnings) log.warn({ reason }, 'the set-up is incomplete')
    const context = { bus, log, signal }
    await Promise.all([
      ...services.map((service) => run(service, bus)),
      telemetry.probe(context),
      telemetry.watchTopics(context),
    ])
    await bus.close()
  } catch (error) {
    if (!isStop(error, signal)) throw error
  } finally {
    endpoints.close()
  }
  failed.signal.throwIfAborted()
  log.info('stopped')
}
