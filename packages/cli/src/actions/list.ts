import { listCampaigns } from '@polarstream/operations'
import type { BusOptions } from '../bus-options.ts'
import { printJson, printTable, sizeText } from '../tables.ts'
import { withBus } from '../with-bus.ts'

export async function list(options: BusOptions & { json?: boolean }): Promise<void> {
  const campaigns = await withBus(options, (context) => listCampaigns(context))
  if (options.json) return printJson({ campaigns })
  if (campaigns.length === 0) return void process.stdout.write('No campaign is stored.\n')
  printTable(
    ['Campaign'],
    ['Locations', 'Without result', 'Areas', 'Vehicles', 'Raw data', 'Sweeps'],
    campaigns.map((one) => [
      one.campaign,
      one.locations,
      one.waiting,
      one.areas.length,
      one.vehicles.length,
      sizeText(one.rawBytes),
      sizeText(one.sweepBytes),
    ]),
  )
  printTable(
    ['Campaign', 'Analysis', 'Estimator'],
    ['Locations', 'Complete', 'Partial', 'Failed', 'Excluded', 'Results'],
    campaigns.flatMap(({ campaign, analyses }) =>
      analyses.map((one) => [
        ...[campaign, one.finished ? one.name : `${one.name} (unfinished)`, String(one.settings.estimator)],
        ...[one.locations, one.complete, one.partial, one.failed, one.excluded, sizeText(one.resultBytes)],
      ]),
    ),
  )
}
