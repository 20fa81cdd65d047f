// Runs a panel's transformations, field settings and links through Grafana's own library.
import { createRequire } from 'node:module'
import type { DataFrame, DataTransformerConfig, FieldConfigSource, ScopedVars } from '@grafana/data'
import type { Panel, Row, Selection } from './grafana.ts'

// The library is written for a browser. These stand in for the parts of one that it touches.
const element = { setAttribute() {}, appendChild() {} }
const document = { head: element, createElement: () => element, createTextNode() {}, getElementsByTagName: () => [] }
Object.assign(globalThis, {
  document,
  window: { document, addEventListener() {}, history: {}, location: new URL('http://localhost') },
})
if (!('navigator' in globalThis)) Object.assign(globalThis, { navigator: { languages: ['en'] } })
const grafana: typeof import('@grafana/data') = createRequire(import.meta.url)('@grafana/data')

const { FieldType, standardTransformers, standardTransformersRegistry } = grafana
standardTransformersRegistry.setInit(() =>
  [...new Set(Object.values(standardTransformers))].map(
    (transformation) => ({ id: transformation.id, name: transformation.name, transformation }) as never,
  ),
)

/** The InfluxDB data source gives a column the type of its first value, and makes an empty one a number. */
function frameOf(rows: Row[]): DataFrame {
  const types = { string: FieldType.string, boolean: FieldType.boolean }
  const fields = Object.keys(rows[0]).map((name) => {
    const values = rows.map((row) => row[name])
    const type = types[typeof values.find((value) => value !== null) as keyof typeof types] ?? FieldType.number
    return { name, type, values, config: { displayNameFromDS: name } }
  })
  const time = { name: 'Time', type: FieldType.time, values: rows.map((_, at) => 1000 * at), config: {} }
  return { length: rows.length, fields: [time, ...fields] }
}

/** Grafana's template service is not in the library. This does what it does for the two formats that our links use. */
function expandLink(url: string, { __data, __dataContext }: ScopedVars = {}, selection: Selection): string {
  const { frame, rowIndex = 0 } = __dataContext?.value ?? {}
  const cells = __data?.value.fields ?? (frame && grafana.getFieldDisplayValuesProxy({ frame, rowIndex }))
  return url
    .replace(/\$\{(\w+):queryparam\}/g, (_, name) => `var-${name}=${encodeURIComponent(selection[name]?.[0] ?? '')}`)
    .replace(/\$\{__data\.fields\.(\w+):percentencode\}/g, (_, name) => encodeURIComponent(String(cells[name])))
}

export interface ShownCell {
  text: string
  links: string[]
}

/** The cells that a user sees for these rows of a query, by column title. */
export async function displayed(panel: Panel, rows: Row[], selection: Selection): Promise<Record<string, ShownCell>[]> {
  if (rows.length === 0) return []
  const transformations = (panel.transformations ?? []) as DataTransformerConfig[]
  const frames = await new Promise<DataFrame[]>((next, error) =>
    grafana.transformDataFrame(transformations, [frameOf(rows)]).subscribe({ next, error }),
  )
  const { links, mappings } = (panel.fieldConfig as FieldConfigSource | undefined)?.defaults ?? {}
  const [frame] = grafana.applyFieldOverrides({
    // The editors that copy a panel's defaults to its fields are part of Grafana's application, so it is done here.
    data: frames.map((one) => ({
      ...one,
      fields: one.fields.map((field) => ({ ...field, config: { ...field.config, links, mappings } })),
    })),
    fieldConfig: { defaults: {}, overrides: [] },
    fieldConfigRegistry: new grafana.FieldConfigOptionsRegistry(),
    replaceVariables: (text, variables) => expandLink(text, variables, selection),
    theme: grafana.createTheme(),
  })
  return rows.map((_, valueRowIndex) =>
    Object.fromEntries(
      frame.fields.map((field) => [
        grafana.getFieldDisplayName(field, frame),
        {
          text: field.display?.(field.values[valueRowIndex]).text ?? '',
          links: field.getLinks?.({ valueRowIndex }).map(({ href }) => href) ?? [],
        },
      ]),
    ),
  )
}
