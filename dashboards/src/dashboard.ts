import type { Builder } from '@grafana/grafana-foundation-sdk/cog'
import {
  type Dashboard,
  DashboardBuilder,
  type DashboardLink,
  DashboardLinkBuilder,
  DashboardLinkType,
  type Panel,
  type VariableModel,
} from '@grafana/grafana-foundation-sdk/dashboard'

/** The release that the panels' options were written for. Without it, Grafana "migrates" XY charts, and breaks them. */
const GRAFANA_VERSION = '12.3.3'
const GRID_WIDTH = 24
const TAG = 'polarstream'

/** Panels side by side, each with its share of the width. */
export interface Band {
  height: number
  panels: Builder<Panel>[]
  /** In 24ths; equal if left out. */
  widths?: number[]
}

export interface Page {
  name: string
  title: string
  description: string
  variables: Builder<VariableModel>[]
  bands: Band[]
  /** Only the pipeline's health depends on the time range. */
  timed?: boolean
  /** Whether it is refreshed only when the user asks. */
  manualRefresh?: boolean
}

/**
 * The address keeps the selected campaign and analysis. It drops the other variables, because "All" is not a valid area
 * on an area's dashboard.
 */
export const addressOf = (name: string): string => `/d/${TAG}-${name}?\${campaign:queryparam}&\${analysis:queryparam}`

function linkBetween(from: Page, to: Page): Builder<DashboardLink> {
  const url = from.timed || to.timed ? `/d/${TAG}-${to.name}` : addressOf(to.name)
  const link = new DashboardLinkBuilder(to.title).type(DashboardLinkType.Link).icon('dashboard').url(url).build()
  // The SDK's default placement would move the link from the top bar into a menu.
  return { build: () => ({ ...link, placement: undefined }) }
}

export function buildDashboard(page: Page, pages: Page[]): Dashboard {
  const others = pages.filter((other) => other !== page)
  const builder = new DashboardBuilder(page.title)
    .uid(`${TAG}-${page.name}`)
    .description(page.description)
    .tags([TAG])
    .refresh(page.manualRefresh ? '' : '10s')
    .time({ from: 'now-1h', to: 'now' })
    .variables(page.variables)
    .links(others.map((other) => linkBetween(page, other)))
  let id = 0
  for (const { height, panels, widths } of page.bands) {
    panels.forEach((panel, at) => {
      const gridPos = { x: 0, y: 0, h: height, w: widths?.[at] ?? GRID_WIDTH / panels.length }
      builder.withPanel({ build: () => ({ ...panel.build(), id: ++id, pluginVersion: GRAFANA_VERSION, gridPos }) })
    })
  }
  return builder.build()
}
