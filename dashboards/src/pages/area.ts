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
import { publishedFits, publishedSpreads } from '../published.ts'
import { OF } from '../query.ts'
import { analysisVariable, areaVariable, campaignVariable, vehiclesVariable } from '../variables.ts'

export function areaPage(): Page {
  const sides = [{ prefix: '', conditions: OF.area }]
  return {
    name: 'area',
    title: 'Area',
    description: "The paper's figures and tables for one area.",
    variables: [
      campaignVariable(),
      analysisVariable(),
      areaVariable(),
      vehiclesVariable().description("Narrows the table of locations; the area's figures are of all vehicles."),
    ],
    bands: [
      { height: 4, widths: [4, 20], panels: [origin(OF.area), summaryTable('Area', OF.area)] },
      { height: 9, panels: VIEWS.map((view) => pppChart(view, sides)) },
      {
        height: 7,
        widths: [17, 7],
        panels: [spreadTable('Polarization spread (Table 2)', OF.area), publishedSpreads()],
      },
      { height: 7, widths: [17, 7], panels: [fitTable('Fit of the profile (Table 3)', OF.area), publishedFits()] },
      { height: 9, panels: distributionCharts(sides) },
      { height: 15, panels: [statisticsTable('Statistics', OF.area)] },
      { height: 6, panels: [censoredTable('Path XPR with its bounds', OF.area)] },
      { height: 12, panels: [locationsTable('Locations', OF.vehicle)] },
      { height: 7, panels: [settingsTable('Notes and settings', OF.area)] },
    ],
  }
}
