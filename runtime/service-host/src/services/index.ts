import { SINKS, type SinkName, STAGES } from '@polarstream/topology'
import { aggregatorService } from './aggregator.ts'
import { influxSinkService } from './influx-sink.ts'
import { monitorService } from './monitor.ts'
import type { Service, SinkService } from './service.ts'
import { stageService } from './stage.ts'
import { withLedgerIndexer } from './with-indexer.ts'

const SINK_SERVICES: Record<SinkName, SinkService> = {
  aggregator: withLedgerIndexer(aggregatorService),
  'influx-sink': influxSinkService,
  monitor: monitorService,
}

/** In the order of the flow. */
export const SERVICES: Service[] = [
  ...STAGES.map(stageService),
  ...SINKS.map(({ name }) => ({ name, ...SINK_SERVICES[name] })),
]
