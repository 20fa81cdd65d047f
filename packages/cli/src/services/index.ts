import { aggregatorService } from './aggregator.ts'
import { delayProfileService } from './delay-profile.ts'
import { influxSinkService } from './influx-sink.ts'
import { monitorService } from './monitor.ts'
import { pathExtractionService } from './path-extraction.ts'
import type { Service } from './service.ts'

/** In the order of the flow. */
export const SERVICES: Service[] = [
  delayProfileService,
  pathExtractionService,
  aggregatorService,
  influxSinkService,
  monitorService,
]
