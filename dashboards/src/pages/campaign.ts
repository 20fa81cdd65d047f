import { locationsTable } from '../area-panels.ts'
import { DEAD_LETTER, METHOD, PROGRESS, SPREADS, VERDICT } from '../columns.ts'
import type { Page } from '../dashboard.ts'
import { origin, stat, table } from '../panels.ts'
import { matching, OF, selectCurrent } from '../query.ts'
import { analysisVariable, areasVariable, campaignVariable, vehiclesVariable } from '../variables.ts'

const locationCount = (title: string, ...conditions: string[]) =>
  stat(title, selectCurrent(['count("take") AS "locations"'], 'location', [...OF.vehicle, ...conditions])).noValue('0')

export function campaignPage(): Page {
  const areas = { area_name: 'Area', locations: 'Locations', left_out: 'Left out', ...SPREADS, ...METHOD, area: 'Open' }
  const verdicts = table('Verdicts', { ...VERDICT, location: 'Open' }, 'location', OF.vehicle)
  const letters = table('Dead letters of the campaign', DEAD_LETTER, 'dead_letter', [matching('campaign')])
  return {
    name: 'campaign',
    title: 'Campaign',
    description: 'The areas and stops of a campaign, and whether each stop was good.',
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
      { height: 6, panels: [letters.wrapped().noValue('No message was refused')] },
      { height: 12, panels: [locationsTable('Locations', OF.vehicle)] },
    ],
  }
}
