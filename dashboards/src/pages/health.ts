import { VizLegendOptionsBuilder } from '@grafana/grafana-foundation-sdk/common'
import { PanelBuilder } from '@grafana/grafana-foundation-sdk/timeseries'
import { DEAD_LETTER, PROGRESS } from '../columns.ts'
import type { Page } from '../dashboard.ts'
import { stat, Table, table, titling } from '../panels.ts'
import { DATA_SOURCE, targetsOf } from '../query.ts'

/** An old sample must not look like the present state. */
const latest = (title: string, field: string) =>
  stat(title, `SELECT last("${field}") AS "${field}" FROM "pipeline" WHERE time > now() - 1m`).noValue(
    'No recent data from the sink',
  )

function overTime(title: string, selection: string, measurement: string, tags: string[], alias: string): PanelBuilder {
  const groups = ['time($__interval)', ...tags.map((tag) => `"${tag}"`)].join(', ')
  const query = `SELECT ${selection} FROM "${measurement}" WHERE $timeFilter GROUP BY ${groups} fill(null)`
  return new PanelBuilder()
    .title(title)
    .datasource(DATA_SOURCE)
    .targets(targetsOf([{ text: query, alias }]))
    .interval('10s')
    .min(0)
    .unit('short')
    .legend(new VizLegendOptionsBuilder().showLegend(true))
}

export function healthPage(): Page {
  const open = { campaign_name: 'Campaign', analysis_name: 'Analysis', ...PROGRESS }
  const letters = { campaign_name: 'Campaign', ...DEAD_LETTER }
  const refusals = 'SELECT "series", "reason" FROM "refusal" ORDER BY time DESC LIMIT 100'
  const rate = 'non_negative_derivative(max("records"), 1s)'
  return {
    name: 'health',
    title: 'Pipeline health',
    description: 'Whether the stages keep up, over all campaigns.',
    timed: true,
    variables: [],
    bands: [
      { height: 3, panels: [latest('Open locations', 'open_locations'), latest('Dead letters', 'dead_letters')] },
      {
        height: 9,
        panels: [
          overTime('Lag', 'max("lag")', 'pipeline_stage', ['stage', 'topic'], '$tag_stage on $tag_topic').description(
            'Records that a stage has not yet committed, over all its instances.',
          ),
          overTime('Throughput (records a second)', rate, 'pipeline_topic', ['topic'], '$tag_topic'),
        ],
      },
      {
        height: 8,
        panels: [
          overTime('Open locations over time', 'max("open_locations")', 'pipeline', [], 'open locations'),
          overTime('Dead letters over time', 'max("dead_letters")', 'pipeline', [], 'dead letters'),
        ],
      },
      { height: 8, panels: [table('Being measured', open, 'open_location', [])] },
      { height: 9, panels: [table('Latest dead letters', letters, 'dead_letter', []).wrapped()] },
      {
        height: 7,
        panels: [
          new Table('Series that InfluxDB refused', refusals)
            .transformations(titling({ series: 'Series', reason: 'Reason' }, true))
            .wrapped()
            .description('They were left empty. Each start of the sink tries them again.'),
        ],
      },
    ],
  }
}
