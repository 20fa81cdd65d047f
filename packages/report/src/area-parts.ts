import { VIEWS } from '@polarstream/statistics'
import { list } from './blocks.ts'
import { pathDistributions, spreadDistributions, xprDistributions } from './distribution-charts.ts'
import { html } from './html.ts'
import { fitTable, spreadTable } from './paper-tables.ts'
import { hasPathLoss, pathLossPart } from './path-loss.ts'
import { profileFits, profiles } from './profile-charts.ts'
import { powerAgainstXpr, spreadAgainstXpr } from './scatter-charts.ts'
import { missingViews, type Part, type Subject } from './subject.ts'
import { comparesWithTr38901, tr38901Table } from './tr38901-table.ts'
import { xprTable } from './xpr-table.ts'

/**
 * Every figure and table of area statistics, and a line for each that the data cannot fill. `drawn` may hold fewer
 * areas than `listed`.
 */
export function areaParts(listed: Subject, drawn = listed): { parts: Part[]; leftOut: string[] } {
  const { areas } = listed
  const locations = areas.reduce((sum, area) => sum + area.locations, 0)
  const hasView = areas.some(({ views }) => VIEWS.some(({ key }) => views[key]))
  const hasXpr = hasView && areas.some(({ xprTxV, xprTxH }) => xprTxV || xprTxH)
  const comparable = areas.some(comparesWithTr38901)
  const several = locations > 1
  const parts = [
    hasView && spreadTable(listed),
    hasView && profileFits(drawn),
    hasView && fitTable(listed),
    hasXpr && xprTable(listed),
    hasXpr && several && xprDistributions(drawn, 'narrowband'),
    hasXpr && xprDistributions(drawn, 'path'),
    hasXpr && powerAgainstXpr(drawn),
    hasView && profiles(drawn),
    hasView && several && spreadDistributions(drawn),
    hasXpr && spreadAgainstXpr(drawn),
    several && pathDistributions(drawn),
    areas.some(hasPathLoss) && pathLossPart(listed, drawn),
    comparable && tr38901Table(listed),
  ].filter((part) => part !== false)
  const leftOut = [
    ...missingViews(areas),
    ...(hasView && !hasXpr ? ['There is no XPR, because it needs both Rx polarizations for one Tx polarization.'] : []),
    ...(locations === 1
      ? ['There are no distributions over locations, because they need more than one location.']
      : []),
    ...(locations > 0 && !comparable
      ? [
          'There is no comparison with 3GPP TR 38.901, because it needs an XPR, or a spread and the carrier (sounder.carrierHz).',
        ]
      : []),
  ]
  return { parts, leftOut }
}

/** Each remark once, with the areas or locations that it is about unless it is about all. */
export function remarks(sources: { name: string; notes: string[] }[]): Part['body'] {
  const namesOf = new Map<string, string[]>()
  for (const { name, notes } of sources) {
    for (const note of notes) {
      if (!namesOf.has(note)) namesOf.set(note, [])
      namesOf.get(note)?.push(name)
    }
  }
  const items = [...namesOf].map(([note, names]) => {
    const rest = names.length > 4 ? ` and ${names.length - 4} more` : ''
    return html`${names.length < sources.length && html`<b>${names.slice(0, 4).join(', ')}${rest}:</b> `}${note}`
  })
  return list(items)
}
