import { setMaxListeners } from 'node:events'
import { type Bus, isStop, outlast } from '@polarstream/bus'
import { messageOf } from '@polarstream/core'
import { SOFTWARE_VERSION } from '@polarstream/core/node'
import { destination, type Logger, pino, stdTimeFunctions } from 'pino'
import { type BusOptions, openBusFrom } from '../bus-options.ts'
import { type SettingOptions, stopSignal } from '../options.ts'
import type { Service } from '../services/service.ts'
import { serveEndpoints } from './endpoints.ts'
import { Telemetry } from './telemetry.ts'

/** Under the 10 s after which Docker kills. Nothing is lost by giving up: what was not committed is done again. */
const STOP_LIMIT_MS = 8000

interface HostOptions extends BusOptions, SettingOptions {
  metricsHost: string
  metricsPort?: number
  logLevel: string
}

function openLog(level: string): Logger {
  const formatters = { level: (label: string) => ({ level: label }) }
  return pino({ level, formatters, timestamp: stdTimeFunctions.isoTime }, destination({ fd: 2, sync: true }))
}

/** Runs services in this process until a signal stops them, or one fails. */
export async function hostServices(services: Service[], options: HostOptions): Promise<void> {
  for (const service of services) service.checkOptions?.(options)
  const log = openLog(options.logLevel)
  const telemetry = new Telemetry()
  const endpoints = await serveEndpoints(telemetry, options.metricsHost, options.metricsPort)
  const failed = new AbortController()
  const signal = AbortSignal.any([stopSignal(), failed.signal])
  setMaxListeners(0, signal)
  signal.addEventListener('abort', () => {
    const giveUp = () => {
      log.warn({ reason: failed.signal.reason?.message }, 'stopped without a last checkpoint')
      process.exit(failed.signal.aborted ? 1 : 0)
    }
    setTimeout(giveUp, STOP_LIMIT_MS).unref()
  })
  const names = services.map(({ name }) => name)
  log.info({ stages: names, version: SOFTWARE_VERSION, metrics: endpoints.url }, 'starting')
  if ((options.set || options.estimator) && !names.includes('path-extraction')) {
    log.warn({}, '--set and --estimator do nothing here; give them to path-extraction, whose results carry them on')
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
    const bus = await outlast(() => openBusFrom(options), { signal, onOutage })
    log.info({ transport: bus.transport.name }, 'connected')
    await Promise.all([...services.map((service) => run(service, bus)), telemetry.probe(bus, signal)])
    await bus.close()
  } catch (error) {
    if (!isStop(error, signal)) throw error
  } finally {
    endpoints.close()
  }
  failed.signal.throwIfAborted()
  log.info('stopped')
}
