import type { StandingLocation } from '@polarstream/results'
import type { LocationResult } from '@polarstream/schemas'
import { VIEWS } from '@polarstream/statistics'
import type { SortableColumn } from './blocks.ts'
import { fixed } from './format.ts'
import { type Content, html } from './html.ts'
import { verdictFor } from './verdict.ts'

type OfLocation = SortableColumn<StandingLocation>

const WORST_FIRST = ['Failed', 'Partial', 'Check', 'Excluded', 'Good']

function figure(
  key: string,
  group: string | undefined,
  heading: string,
  decimals: number,
  of: (result: LocationResult) => number | null,
): OfLocation {
  return { key, group, heading, value: ({ result }) => of(result), cell: ({ result }) => fixed(of(result), decimals) }
}

function name(key: 'area' | 'vehicle', heading: string): OfLocation {
  return { key, heading, text: true, value: ({ result }) => result.take[key], cell: ({ result }) => result.take[key] }
}

function verdictCell(location: StandingLocation): Content {
  const { word, tone, reasons } = verdictFor(location)
  return html`<span class="badge ${tone}">${word}</span>${reasons.map((reason) => html` <span class="reason">${reason}</span>`)}`
}

/** The keys are the column names of locations.csv. */
export function locationColumns(nameCell: (location: string) => Content = (location) => location): OfLocation[] {
  return [
    {
      key: 'location',
      heading: 'Location',
      text: true,
      value: ({ result }) => result.take.location,
      cell: ({ result: { take } }) =>
        html`${nameCell(take.location)}${take.take > 1 && html` <small>take ${take.take}</small>`}`,
    },
    name('area', 'Area'),
    name('vehicle', 'Van'),
    {
      key: 'verdict',
      heading: 'Verdict',
      text: true,
      value: (location) => WORST_FIRST.indexOf(verdictFor(location).word),
      cell: verdictCell,
    },
    figure('paths', undefined, 'Paths', 0, ({ status, paths }) => (status === 'failed' ? null : paths.length)),
    ...VIEWS.map(({ key, name, label }) =>
      figure(`spread_${name}_deg`, 'Polarization spread (°)', label, 2, ({ figures }) => figures.spreadDeg[key]),
    ),
    figure('xpr_tx_v_db', 'Narrowband XPR (dB)', 'Tx V', 2, ({ figures }) => figures.xprTxVDb),
    figure('xpr_tx_h_db', 'Narrowband XPR (dB)', 'Tx H', 2, ({ figures }) => figures.xprTxHDb),
    figure('delay_spread_ns', undefined, 'Delay spread (ns)', 2, ({ figures }) => figures.delaySpreadNs),
    figure('dynamic_range_db', undefined, 'Dynamic range (dB)', 1, ({ dynamicRangeDb }) => dynamicRangeDb),
  ]
}
