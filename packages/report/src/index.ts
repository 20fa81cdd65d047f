export { areaParts } from './area-parts.ts'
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
export { fixed, percent, rounded, withInterval } from './format.ts'
export { type Content, type Html, html } from './html.ts'
export { locationColumns } from './location-columns.ts'
export { figureText, locationFigures } from './location-figures.ts'
export { INTERVALS } from './paper-tables.ts'
export { renderReport } from './render-report.ts'
export { settingsTable } from './settings-table.ts'
export { labelsOf, labelTags } from './subject.ts'
export { type Verdict, verdictCounts, verdictFor } from './verdict.ts'
