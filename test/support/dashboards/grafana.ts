// What Grafana does between a dashboard's JSON and InfluxDB.
import { readdirSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { readJson } from '../cli.ts'

export type Row = Record<string, string | number | boolean | null>
export type Ask = (query: string) => Promise<Row[]>
/** By variable: the values chosen, or null for "All". */
export type Selection = Record<string, string[] | null>

export interface Variable {
  name: string
  query: string
  multi?: boolean
  allValue?: string
}

export interface Panel {
  title: string
  targets?: { query: string }[]
  transformations?: { id: string; options: { renameByName?: Record<string, string> } }[]
  fieldConfig?: { defaults: { links?: object[] } }
}

export interface Dashboard {
  uid: string
  time: { from: string; to: string }
  templating: { list?: Variable[] }
  panels: Panel[]
}

const FOLDER = fileURLToPath(new URL('../../../dashboards/generated', import.meta.url))

export const committedDashboards = (): Dashboard[] => readdirSync(FOLDER).map((name) => readJson(FOLDER, name))

/** A query's rows, with their tags and without their times. */
export function asker(url: string, database = 'polarstream', headers: Record<string, string> = {}): Ask {
  return async (q) => {
    const body = new URLSearchParams({ q, db: database, epoch: 'ms' })
    const answer = await (await fetch(`${url}/query`, { method: 'POST', body, headers })).json()
    const { error, series = [] } = answer.results?.[0] ?? answer
    if (error) throw new Error(`${error} in: ${q}`)
    return (series as { tags?: Row; columns: string[]; values: Row[string][][] }[]).flatMap(
      ({ tags, columns, values }) =>
        values.map((cells) => {
          const { time: _, ...row } = Object.fromEntries(columns.map((column, at) => [column, cells[at]]))
          return { ...tags, ...row }
        }),
    )
  }
}

/** Grafana's `regex` format. */
function asRegex(values: string[]): string {
  const escaped = values.map((value) => value.replace(/[\\^$*+?.()|[\]{}/]/g, '\\$&'))
  return escaped.length === 1 ? escaped[0] : `(${escaped.join('|')})`
}

/** Under the dashboard's default time range. Grafana expands a panel's query twice, values and all. */
export function interpolate(query: string, dashboard: Dashboard, selection: Selection): string {
  const [from, to] = [dashboard.time.from, dashboard.time.to].map((end) => end.replace('now', 'now() '))
  const expand = (text: string) =>
    text.replace(/\$\{(\w+):regex\}|\$(\w+)/g, (whole, formatted?: string, plain?: string) => {
      if (plain === 'timeFilter') return `time >= ${from} and time <= ${to}`
      if (plain === '__interval') return '10s'
      const variable = dashboard.templating.list?.find(({ name }) => name === (formatted ?? plain))
      if (!variable) return whole
      const values = selection[variable.name]
      return values === null ? (variable.allValue as string) : formatted ? asRegex(values) : values.join()
    })
  return expand(expand(query))
}

/** Grafana takes the last column of a variable's answer. */
export async function optionsOf(ask: Ask, dashboard: Dashboard, variable: Variable, selection: Selection) {
  const rows = await ask(interpolate(variable.query, dashboard, selection))
  return rows.map((row) => String(Object.values(row).at(-1)))
}

/** Every single option; and where several may be chosen, "All" and a pair. */
export function choicesOf({ multi }: Variable, options: string[]): Selection[string][] {
  const singles = options.map((option) => [option])
  return multi ? [null, ...singles, ...(options.length > 1 ? [options.slice(0, 2)] : [])] : singles
}
