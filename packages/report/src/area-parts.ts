import { VIEWS } from '@polarstream/statistics'
import { list } from './blocks.ts'
import { pathDistributions, spreadDistributions, xprDistributions } from './distribution-charts.ts'
import { html } from './html.ts'
import { fitTable, spreadTable } from './paper-tables.ts'
import { profileFits, profiles } from './profile-charts.ts'
import { powerAgainstXpr, spreadAgainstXpr } from './scatter-charts.ts'
import { type Part, type Subject, whyEmpty } from './subject.ts'
import { tr38901Table } from './tr38901-table.ts'
import { xprTable } from './xpr-table.ts'

/** Every figure and table of area statistics. `drawn` may hold fewer areas than `listed`. */
export function areaParts(listed: Subject, drawn = listed): Part[] {
  const { areas } = listed
  const others = areas.some(({ locations }) => locations > 0) ? [pathDistributions(drawn), tr38901Table(listed)] : []
  // The reason once, in place of ten empty sections.
  if (areas.every(({ views }) => VIEWS.every(({ key }) => !views[key]))) {
    const body = whyEmpty(areas, VIEWS, () => false)
    return [{ id: 'polarization', name: 'Polarization', title: 'Figs. 3 to 9, Tables 2 and 3', body }, ...others]
  }
  return [
    xprDistributions(drawn, 'narrowband'),
    xprDistributions(drawn, 'path'),
    powerAgainstXpr(drawn),
    xprTable(listed),
    profiles(drawn),
    spreadDistributions(drawn),
    spreadTable(listed),
    profileFits(drawn),
    fitTable(listed),
    spreadAgainstXpr(drawn),
    ...others,
  ]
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
