import { VIEWS } from '@polarstream/statistics'
import {
  censoredTable,
  distributionCharts,
  fitTable,
  locationsTable,
  pppChart,
  settingsTable,
  spreadTable,
  statisticsTable,
  summaryTable,
} from '../area-panels.ts'
import type { Page } from '../dashboard.ts'
import { origin } from '../panels.ts'
import { matching, OF } from '../query.ts'
import { analysisVariable, areaVariable, campaignVariable, vehiclesVariable } from '../variables.ts'

export function comparisonPage(): Page {
  const sides = Object.entries({ A: 'analysis', B: 'analysis_b' }).map(([letter, variable]) => ({
    label: `${letter}: $${variable}`,
    prefix: `${letter}:`,
    conditions: [matching('campaign'), matching('analysis', variable), matching('area')],
  }))
  const both = (title: string, panel: typeof summaryTable, ...more: string[]) =>
    sides.map(({ label, conditions }) => panel(`${title} (${label})`, [...conditions, ...more]))
  return {
    name: 'comparison',
    title: 'Two analyses',
    description: 'One area under two sets of settings, such as the live analysis and a replay.',
    variables: [
      campaignVariable(),
      analysisVariable('analysis', 'Analysis A'),
      analysisVariable('analysis_b', 'Analysis B'),
      areaVariable(),
      vehiclesVariable().description("Narrows the tables of locations; the area's figures are of all vehicles."),
    ],
    bands: [
      { height: 3, panels: [origin(OF.area)] },
      { height: 5, panels: both('Area', summaryTable) },
      { height: 9, panels: VIEWS.map((view) => pppChart(view, sides)) },
      { height: 7, panels: both('Polarization spread (Table 2)', spreadTable) },
      { height: 7, panels: both('Fit of the profile (Table 3)', fitTable) },
      { height: 9, panels: distributionCharts(sides) },
      { height: 15, panels: both('Statistics', statisticsTable) },
      { height: 7, panels: both('Path XPR with its bounds', censoredTable) },
      { height: 12, panels: both('Locations', locationsTable, matching('vehicle')) },
      { height: 9, panels: both('Notes and settings', settingsTable) },
    ],
  }
}
