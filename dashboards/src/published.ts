// The paper's own tables, to read beside an area's.
import { PanelBuilder, TextMode } from '@grafana/grafana-foundation-sdk/text'
import { PUBLISHED_AREAS, PUBLISHED_FITS, VIEWS } from '@polarstream/statistics'

function publishedTable(title: string, head: string[], rows: string[][]): PanelBuilder {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`)
  return new PanelBuilder()
    .title(title)
    .description('Imai and Kitao, IEICE Trans. Commun. E96-B, 2013, doi:10.1587/transcom.E96.B.2380. Not your data.')
    .mode(TextMode.Markdown)
    .content(lines.join('\n'))
}

export const publishedSpreads = () =>
  publishedTable(
    'Table 2 as published: mean / SD (°)',
    ['View', ...PUBLISHED_AREAS.map(({ area }) => area)],
    VIEWS.map(({ key, label }) => [
      label,
      ...PUBLISHED_AREAS.map(({ spreadDeg }) => `${spreadDeg[key].mean.toFixed(1)} / ${spreadDeg[key].sd.toFixed(1)}`),
    ]),
  )

export const publishedFits = () =>
  publishedTable(
    'Table 3 as published: Aoyama',
    ['View', 'a', 'b (°)', 'c', 'R'],
    VIEWS.map(({ key, label }) => {
      const { a, bDeg, c, r } = PUBLISHED_FITS[key]
      return [label, a.toFixed(2), bDeg.toFixed(1), c.toFixed(3), r.toFixed(2)]
    }),
  )
