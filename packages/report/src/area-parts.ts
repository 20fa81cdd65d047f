import { list } from './blocks.ts'
import { pathDistributions, spreadDistributions, xprDistributions } from './distribution-charts.ts'
import { html } from './html.ts'
import { fitTable, spreadTable } from './paper-tables.ts'
import { profileFits, profiles } from './profile-charts.ts'
import { powerAgainstXpr, spreadAgainstXpr } from './scatter-charts.ts'
import type { Part, Subject } from './subject.ts'
import { tr38901Table } from './tr38901-table.ts'
import { xprTable } from './xpr-table.ts'

/** Every figure and table of area statistics. `drawn` may hold fewer areas than `listed`. */
export function areaParts(listed: Subject, drawn = listed) {
  return {
    fig3: xprDistributions(drawn, 'narrowband'),
    fig4: xprDistributions(drawn, 'path'),
    fig5: powerAgainstXpr(drawn),
    xpr: xprTable(listed),
    fig6: profiles(drawn),
    fig7: spreadDistributions(drawn),
    table2: spreadTable(listed),
    fig8: profileFits(drawn),
    table3: fitTable(listed),
    fig9: spreadAgainstXpr(drawn),
    paths: pathDistributions(drawn),
    tr38901: tr38901Table(listed),
  }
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
