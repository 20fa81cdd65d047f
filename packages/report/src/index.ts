export { areaParts } from './area-parts.ts'
export { attention } from './attention.ts'
export {
  absent,
  type Column,
  caption,
  contents,
  facts,
  figures,
  list,
  type SortableColumn,
  section,
  table,
} from './blocks.ts'
export type { Axis, Chart, DotShape, Dots, Mark, Picture } from './chart.ts'
export { findings } from './findings.ts'
export { fixed, percent, rounded, withInterval } from './format.ts'
export { type Content, type Html, html } from './html.ts'
export { locationColumns } from './location/columns.ts'
export { detailsBody, detailsOf } from './location/details.ts'
export { figureText } from './location/figures.ts'
export { overviewBody, overviewOf, verdictBox } from './location/overview.ts'
export { INTERVALS } from './paper-tables.ts'
export { renderReport } from './render-report.ts'
export { settingsTable } from './settings-table.ts'
export { sortedTable, type TableView } from './sorted-table.ts'
export { labelsOf, labelTags, partSection } from './subject.ts'
export { headlineOf, type Verdict, verdictCounts, verdictFor } from './verdict.ts'
