// What Grafana shows for the rows of each committed panel. test/servers/dashboards.test.ts checks the rows themselves.
import { expect, test } from 'vitest'
import { tagValue } from '../../services/influx-sink/src/tag-value.ts'
import { displayed } from '../support/dashboards/display.ts'
import { committedDashboards, type Panel, type Row } from '../support/dashboards/grafana.ts'
import { AWKWARD_NAMES } from '../support/markup.ts'

const IDS = ['007', '1e3', 'Aoyama', 'true', "Ken's $van", ...AWKWARD_NAMES]
const SELECTION = { campaign: ['Tokyo & Co'], analysis: ['live'] }
const dashboards = committedDashboards()
const panels = dashboards.flatMap(({ uid, panels }) =>
  panels.map((panel) => ({ ...panel, name: `${uid}, ${panel.title}` })),
)

const isName = (field: string) => /_name$|^(offset|verdict|notes|reason)$/.test(field)
const fieldsOf = ({ targets }: Panel) =>
  [...(targets?.[0].query.split(' FROM ')[0] ?? '').matchAll(/"(\w+)"/g)].map(([, field]) => field)

function rowsFor(panel: Panel): Row[] {
  const cellOf = (field: string, id: string) =>
    isName(field) ? id : field === 'area' || field === 'location' ? tagValue(id) : 12.5
  return IDS.map((id) => Object.fromEntries(fieldsOf(panel).map((field) => [field, cellOf(field, id)])))
}

test.each(panels.filter(({ transformations }) => transformations?.length))(
  '$name titles every column, and shows ids as they were written',
  async (panel) => {
    const titles = panel.transformations?.find(({ id }) => id === 'organize')?.options.renameByName ?? {}
    const shown = await displayed(panel, rowsFor(panel), SELECTION)
    const fields = fieldsOf(panel)
    const time = panel.title.includes('refused') ? ['Time'] : []
    expect(Object.keys(shown[0])).toEqual([...time, ...fields.map((field) => titles[field])])
    for (const field of fields.filter(isName)) expect(shown.map((row) => row[titles[field]].text)).toEqual(IDS)
  },
)

const linking = panels.filter(({ fieldConfig }) => fieldConfig?.defaults.links?.length)

test('the tables of areas and of verdicts have links', () => {
  expect(linking.map(({ title }) => title)).toEqual(expect.arrayContaining(['Areas', 'Verdicts']))
})

test.each(linking)("each cell of $name opens its own row's area or location", async (panel) => {
  const variable = panel.title === 'Areas' ? 'area' : 'location'
  const shown = await displayed(panel, rowsFor(panel), SELECTION)
  shown.forEach((row, at) => {
    for (const { links } of Object.values(row)) {
      const { pathname, searchParams } = new URL(links[0], 'http://localhost')
      expect([pathname, Object.fromEntries(searchParams)]).toEqual([
        `/d/polarstream-${variable}`,
        { 'var-campaign': 'Tokyo & Co', 'var-analysis': 'live', [`var-${variable}`]: tagValue(IDS[at]) },
      ])
    }
  })
})

test('a conversion of ids to text, which would put them in quotation marks, does not go unnoticed', async () => {
  const conversions = [{ targetField: 'area_name', destinationType: 'string' }]
  const panel = {
    title: '',
    transformations: [{ id: 'convertFieldType', options: { conversions } }],
  } as unknown as Panel
  const [row] = await displayed(panel, [{ area_name: 'Aoyama' }], SELECTION)
  expect(row.area_name.text).toBe('"Aoyama"')
})
