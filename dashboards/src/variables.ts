import { QueryVariableBuilder, VariableRefresh, VariableSort } from '@grafana/grafana-foundation-sdk/dashboard'
import { LIVE_ANALYSIS } from '@polarstream/core'
import { DATA_SOURCE, matching, OF, selectCurrent } from './query.ts'

function variable(name: string, label: string, query: string): QueryVariableBuilder {
  return (
    new QueryVariableBuilder(name)
      .label(label)
      .datasource(DATA_SOURCE)
      .query(query)
      .definition(query)
      .sort(VariableSort.NaturalAsc)
      // Each refresh of a dashboard counts as a change of its time range, so new ids show up without a reload.
      .refresh(VariableRefresh.OnTimeRangeChanged)
  )
}

const many = (one: QueryVariableBuilder) =>
  one
    .multi(true)
    .includeAll(true)
    .allValue('.*')
    .current({ text: ['All'], value: ['$__all'] })

export const campaignVariable = () =>
  variable('campaign', 'Campaign', 'SHOW TAG VALUES FROM "location" WITH KEY = "campaign"')

export const analysisVariable = (name = 'analysis', label = 'Analysis') =>
  variable(name, label, `SHOW TAG VALUES FROM "location" WITH KEY = "analysis" WHERE ${matching('campaign')}`).current({
    text: LIVE_ANALYSIS,
    value: LIVE_ANALYSIS,
  })

export const areaVariable = () => variable('area', 'Area', selectCurrent(['DISTINCT("area")'], 'location', OF.campaign))

export const areasVariable = () => many(areaVariable())

export const vehiclesVariable = () =>
  many(variable('vehicle', 'Vehicle', selectCurrent(['DISTINCT("vehicle")'], 'location', OF.area)))

/** DISTINCT takes no tag, and SHOW TAG VALUES no condition on fields; a subquery turns the tag into a column. */
export const locationVariable = () =>
  variable(
    'location',
    'Location',
    `SELECT DISTINCT("id") FROM (${selectCurrent(['"location" AS "id"', '"take"'], 'location', OF.vehicle)})`,
  )
