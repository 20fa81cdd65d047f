// InfluxQL for panels and variables. The Foundation SDK has no builder for InfluxDB queries.
import type { Builder, Dataquery } from '@grafana/grafana-foundation-sdk/cog'

/** As deploy/grafana provisions it. */
export const DATA_SOURCE = { type: 'influxdb', uid: 'polarstream-influxdb' }

export interface Query {
  text: string
  /** Names the series of a time series; without it, the answer is a table. */
  alias?: string
}

export function targetsOf(queries: Query[]): Builder<Dataquery>[] {
  return queries.map(({ text, alias }, index) => ({
    build: () => ({
      refId: String.fromCharCode(65 + index),
      datasource: DATA_SOURCE,
      query: text,
      rawQuery: true,
      resultFormat: alias ? 'time_series' : 'table',
      alias,
      _implementsDataqueryVariant() {},
    }),
  }))
}

/**
 * Grafana has no format that escapes a value for an InfluxQL string, and its default escaping differs from release to
 * release. The regex format is the same in all, and also serves for several values.
 */
export const matching = (key: string, variable = key): string => `"${key}" =~ /^\${${variable}:regex}$/`

/** Drops the rows that lack a field; a chart would draw them at zero. InfluxQL has no IS NOT NULL. */
export const having = (field: string): string => `"${field}" > -1000000`

export const named = (field: string, name: string): string => `"${field}" AS "${name}"`

/** Results have no time filter: their times are row numbers. `current` leaves out the rows that were replaced. */
export function selectCurrent(selection: string[], measurement: string, conditions: string[]): string {
  return `SELECT ${selection.join(', ')} FROM "${measurement}" WHERE ${['"current" = true', ...conditions].join(' AND ')}`
}

const CAMPAIGN = [matching('campaign'), matching('analysis')]

/** The conditions that the dashboards' variables set. */
export const OF = {
  campaign: CAMPAIGN,
  area: [...CAMPAIGN, matching('area')],
  vehicle: [...CAMPAIGN, matching('area'), matching('vehicle')],
  location: [...CAMPAIGN, matching('location')],
}
