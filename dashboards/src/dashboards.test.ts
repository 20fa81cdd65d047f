import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Dashboard, Panel } from '@grafana/grafana-foundation-sdk/dashboard'
import { Ajv } from 'ajv'
import { describe, expect, test } from 'vitest'
import { parse } from 'yaml'
import { dashboardFiles, GENERATED_FOLDER } from './index.ts'

const TEST_DATA = process.env.POLARSTREAM_TEST_DATA
const read = (name: string) => readFileSync(new URL(name, GENERATED_FOLDER), 'utf8')
const committed = Object.fromEntries(readdirSync(GENERATED_FOLDER).map((name) => [name, read(name)]))
const dashboards = Object.values(committed).map((text): Dashboard => JSON.parse(text))

test('the committed JSON has not drifted from its source (mend: npm run generate)', () => {
  expect(committed).toEqual(dashboardFiles())
})

describe.each(Object.entries(committed))('%s', (_, text) => {
  const dashboard: Dashboard = JSON.parse(text)
  const panels = dashboard.panels as Panel[]

  test.skipIf(!TEST_DATA)("fits Grafana's schema (needs POLARSTREAM_TEST_DATA)", () => {
    const schema = JSON.parse(readFileSync(join(TEST_DATA as string, 'grafana', 'dashboard.jsonschema.json'), 'utf8'))
    const validate = new Ajv({ strict: false, validateFormats: false }).compile(schema)
    validate(dashboard)
    expect(validate.errors).toBeNull()
    expect(validate({ ...dashboard, panels: [{ ...panels[0], gridPos: { h: 'tall' } }] })).toBe(false)
  })

  test('uses no variable that it lacks, and links to no dashboard that is missing', () => {
    const declared = [...(dashboard.templating.list ?? []).map(({ name }) => name), 'timeFilter']
    const used = [...text.matchAll(/\$\{?(?!__|tag_)(\w+)/g)].map(([, name]) => name)
    expect(declared).toEqual(expect.arrayContaining(used))
    const linked = [...text.matchAll(/"\/d\/([\w-]+)/g)].map(([, uid]) => uid)
    expect(dashboards.map(({ uid }) => uid)).toEqual(expect.arrayContaining(linked))
  })

  test('asks no data source but the provisioned one', () => {
    const file = new URL('../../deploy/grafana/provisioning/datasources/influxdb.yaml', import.meta.url)
    const [{ type, uid }] = parse(readFileSync(file, 'utf8')).datasources
    const askers = [...panels.filter((panel) => panel.targets), ...(dashboard.templating.list ?? [])]
    for (const { datasource } of askers) expect(datasource).toEqual({ type, uid })
  })

  test('has no panel on top of another, or off the grid', () => {
    const cells = panels.flatMap(({ gridPos }) => {
      const { x, y, w, h } = gridPos as NonNullable<Panel['gridPos']>
      expect(x + w).toBeLessThanOrEqual(24)
      return Array.from({ length: w * h }, (_, at) => `${x + (at % w)},${y + Math.floor(at / w)}`)
    })
    expect(new Set(cells).size).toBe(cells.length)
  })

  test('has no map that a refresh moves back, or that needs an API key', () => {
    for (const { options } of panels.filter(({ type }) => type === 'geomap')) {
      expect([dashboard.refresh, options.basemap.type]).toEqual(['', 'osm-standard'])
    }
  })

  test('shows the refresh button, and its links in the top bar', () => {
    expect(dashboard.timepicker?.hidden).not.toBe(true)
    expect(dashboard.links?.map(({ placement }) => placement)).toEqual(dashboards.slice(1).map(() => undefined))
  })

  test('has no XY chart that Grafana would take for one from before 11.1, and migrate', () => {
    for (const { pluginVersion } of panels) expect(parseFloat(pluginVersion ?? '')).toBeGreaterThanOrEqual(11.1)
  })
})
