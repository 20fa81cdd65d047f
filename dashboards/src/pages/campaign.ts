import { FieldColorBuilder, FieldColorModeId } from '@grafana/grafana-foundation-sdk/dashboard'
import { locationsTable } from '../area-panels.ts'
import { GRADE_COLOURS, METHOD, PROGRESS, SPREADS, VERDICT } from '../columns.ts'
import type { Page } from '../dashboard.ts'
import { map } from '../map.ts'
import { origin, stat, table } from '../panels.ts'
import { having, OF, standing } from '../query.ts'
import { analysisVariable, areasVariable, campaignVariable, vehiclesVariable } from '../variables.ts'

const locationCount = (title: string, ...conditions: string[]) =>
  stat(title, standing(['count("take") AS "locations"'], 'location', [...OF.vehicle, ...conditions])).noValue('0')

function maps() {
  const field = 'spread_tx_v_deg'
  const counted = [...OF.vehicle, '"counted" = true', having(field)]
  return [
    map('Map of verdicts', { field: 'grade', title: 'Grade', showLegend: false }, OF.vehicle)
      .mappings(GRADE_COLOURS)
      .description('Green: good. Orange: in doubt. Red: failed. Grey: excluded.'),
    map('Map of spread, Tx V', { field, title: SPREADS[field], showLegend: true }, counted)
      .colorScheme(new FieldColorBuilder().mode(FieldColorModeId.ContinuousBlYlRd))
      // Else the colour scale spans all columns, longitude included.
      .fieldMinMax(true),
  ]
}

export function campaignPage(): Page {
  const areas = { area_name: 'Area', locations: 'Locations', left_out: 'Left out', ...SPREADS, ...METHOD, area: 'Open' }
  const verdicts = table('Verdicts', { ...VERDICT, location: 'Open' }, 'location', OF.vehicle)
  return {
    name: 'campaign',
    title: 'Campaign',
    description: 'Where the vans have been, and whether each stop was good.',
    variables: [campaignVariable(), analysisVariable(), areasVariable(), vehiclesVariable()],
    bands: [
      {
        height: 3,
        panels: [
          origin(OF.vehicle),
          locationCount('All locations'),
          locationCount('In the area figures', '"counted" = true'),
          locationCount('In doubt', `"grade" = 'in doubt'`),
          locationCount('Failed', `"grade" = 'failed'`),
          locationCount('Excluded', `"grade" = 'excluded'`),
        ],
      },
      { height: 12, panels: maps() },
      {
        height: 7,
        widths: [15, 9],
        panels: [
          table('Areas', areas, 'area', OF.area)
            .description('Mean spreads over the locations of all vehicles.')
            .sorted('Area')
            .opening('area'),
          table('Being measured', PROGRESS, 'open_location', OF.vehicle),
        ],
      },
      { height: 12, panels: [verdicts.graded().wrapped().filterable(true).sorted('Location').opening('location')] },
      { height: 12, panels: [locationsTable('Locations', OF.vehicle)] },
    ],
  }
}
