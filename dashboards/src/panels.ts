// The kinds of panel that the dashboards are made of. Grafana's JSON Schema admits only objects as an override's
// matcher and value, so titles come from a transformation or the query, and not from overrides.
import {
  BigValueColorMode,
  BigValueGraphMode,
  BigValueTextMode,
  ReduceDataOptionsBuilder,
  TableSortByFieldStateBuilder,
  VizLegendOptionsBuilder,
} from '@grafana/grafana-foundation-sdk/common'
import {
  DashboardLinkBuilder,
  type DataTransformerConfig,
  FieldColorBuilder,
  FieldColorModeId,
} from '@grafana/grafana-foundation-sdk/dashboard'
import { PanelBuilder as StatBuilder } from '@grafana/grafana-foundation-sdk/stat'
import { PanelBuilder as TableBuilder } from '@grafana/grafana-foundation-sdk/table'
import { XYSeriesConfigBuilder, XYShowMode, PanelBuilder as XyBuilder } from '@grafana/grafana-foundation-sdk/xychart'
import { type Columns, GRADE_COLOURS, labelled } from './columns.ts'
import { addressOf } from './dashboard.ts'
import { DATA_SOURCE, having, named, selectCurrent, targetsOf } from './query.ts'

/**
 * Titles the columns, and drops the time that every InfluxQL table has, because for results it means nothing.
 * Ids need no conversion: they arrive as text, and converting text to text would put quotation marks around it.
 */
export function titling(columns: Columns, keepTime = false): DataTransformerConfig[] {
  return [{ id: 'organize', options: { excludeByName: { Time: !keepTime }, renameByName: columns } }]
}

export const selectionOf = (columns: Columns): string[] => Object.keys(columns).map((field) => `"${field}"`)

const override = (name: string, id: string, value: object) => ({
  matcher: { id: 'byNames', options: { mode: 'include', names: [name] } },
  properties: [{ id, value }],
})

export class Table extends TableBuilder {
  constructor(title: string, query: string) {
    super()
    this.title(title)
      .datasource(DATA_SOURCE)
      .targets(targetsOf([{ text: query }]))
      .minWidth(90)
    this.#set({ wrapHeaderText: true })
  }

  /** For sentences. */
  wrapped(): this {
    return this.#set({ wrapText: true })
  }

  sorted(title: string): this {
    return this.sortBy([new TableSortByFieldStateBuilder().displayName(title).desc(false)])
  }

  graded(): this {
    return this.mappings(GRADE_COLOURS).withOverride(override('grade', 'custom.cellOptions', { type: 'color-text' }))
  }

  /** A click on a row opens that dashboard. The table needs the tag of that name, which holds the id as variables do. */
  opening(page: 'area' | 'location'): this {
    const url = `${addressOf(page)}&var-${page}=\${__data.fields.${page}:percentencode}`
    return this.dataLinks([new DashboardLinkBuilder(`Open this ${page}`).url(url)])
  }

  /** Options that are newer than the SDK. */
  #set(options: object): this {
    Object.assign(this.internal.fieldConfig?.defaults.custom, options)
    return this
  }
}

export function table(title: string, columns: Columns, measurement: string, conditions: string[]): Table {
  return new Table(title, selectCurrent(selectionOf(columns), measurement, conditions)).transformations(
    titling(columns),
  )
}

export function stat(title: string, query: string): StatBuilder {
  return new StatBuilder()
    .title(title)
    .datasource(DATA_SOURCE)
    .targets(targetsOf([{ text: query }]))
    .graphMode(BigValueGraphMode.None)
    .colorScheme(new FieldColorBuilder().mode(FieldColorModeId.Fixed).fixedColor('text'))
    .reduceOptions(new ReduceDataOptionsBuilder().calcs(['lastNotNull']))
}

/** Says whether what the dashboard shows is simulated; both labels if it is mixed. */
export function origin(conditions: string[]): StatBuilder {
  return stat('Data', selectCurrent(['DISTINCT("simulated") AS "simulated"'], 'location', conditions))
    .reduceOptions(new ReduceDataOptionsBuilder().calcs([]).values(true).fields('/^simulated$/'))
    .textMode(BigValueTextMode.Value)
    .colorMode(BigValueColorMode.Background)
    .mappings(
      labelled({
        true: { text: 'SIMULATED', color: 'purple' },
        false: { text: 'Not marked as simulated', color: '#5a5a5a' },
      }),
    )
}

/** The rows of one query, and the fields that are drawn from them. */
export interface Curves {
  measurement: string
  conditions: string[]
  /** Grafana puts the words that all titles of a chart share on the axis, and the rest in the legend. */
  y: Columns
}

type Axis = [field: string, title: string]

/** Lines; or, with a field to colour them by, points. */
export function chart(title: string, x: Axis, curves: Curves[], colour?: Axis): XyBuilder {
  const queries = curves.map(({ measurement, conditions, y }) => {
    const drawn = [x, ...Object.entries(y), ...(colour ? [colour] : [])]
    const selection = drawn.map(([field, name]) => named(field, name))
    return { text: selectCurrent(selection, measurement, [...conditions, ...drawn.map(([field]) => having(field))]) }
  })
  const byTitle = ([, name]: Axis) => ({ matcher: { id: 'byName', options: name } })
  const series = new XYSeriesConfigBuilder().x(byTitle(x))
  const panel = new XyBuilder()
    .title(title)
    .datasource(DATA_SOURCE)
    .targets(targetsOf(queries))
    .colorScheme(new FieldColorBuilder().mode(FieldColorModeId.PaletteClassic))
  if (!colour) {
    return panel.series([series]).show(XYShowMode.Lines).legend(new VizLegendOptionsBuilder().showLegend(true))
  }
  return panel
    .series([series.color(byTitle(colour))])
    .pointSize({ fixed: 8 })
    .withOverride(override(colour[1], 'color', { mode: FieldColorModeId.ContinuousBlYlRd }))
}
