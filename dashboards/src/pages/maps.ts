import { FieldColorBuilder, FieldColorModeId } from '@grafana/grafana-foundation-sdk/dashboard'
import { GRADE_COLOURS, SPREADS } from '../columns.ts'
import type { Page } from '../dashboard.ts'
import { map } from '../map.ts'
import { origin } from '../panels.ts'
import { having, OF } from '../query.ts'
import { analysisVariable, areasVariable, campaignVariable, vehiclesVariable } from '../variables.ts'

function maps() {
  const field = 'spread_tx_v_deg'
  const counted = [...OF.vehicle, '"counted" = true', having(field)]
  return [
    map('Map of verdicts', { field: 'grade', title: 'Grade', showLegend: false }, OF.vehicle)
      .mappings(GRADE_COLOURS)
      .description(
        'Green: good. Blue: the figures need care. Orange: the measurement is in doubt. Red: failed. Grey: excluded.',
      ),
    map('Map of spread, Tx V', { field, title: SPREADS[field], showLegend: true }, counted)
      .colorScheme(new FieldColorBuilder().mode(FieldColorModeId.ContinuousBlYlRd))
      // Else the colour scale spans all columns, longitude included.
      .fieldMinMax(true),
  ]
}

/** Every refresh fits a map to its data again, and undoes the user's zoom. So the maps have a dashboard of their own. */
export function mapsPage(): Page {
  return {
    name: 'maps',
    title: 'Maps',
    description: 'Where the vans have been. Press Refresh to see new stops.',
    manualRefresh: true,
    variables: [campaignVariable(), analysisVariable(), areasVariable(), vehiclesVariable()],
    bands: [
      { height: 3, panels: [origin(OF.vehicle)] },
      { height: 20, panels: maps() },
    ],
  }
}
