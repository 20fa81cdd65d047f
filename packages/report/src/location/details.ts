// The lower part of a location's page: its pictures and its path table.
import { type Settings, settingsOf } from '@polarstream/core'
import type { LocationResult } from '@polarstream/schemas'
import { caption, figures, section } from '../blocks.ts'
import type { Chart } from '../chart.ts'
import type { Content } from '../html.ts'
import type { TableView } from '../sorted-table.ts'
import { labelsOf } from '../subject.ts'
import { locationCharts, type NumberedPath } from './charts.ts'
import { numberedPaths, pathTable } from './path-table.ts'
import { type PictureLevels, pictureLevels } from './picture-levels.ts'

export interface LocationDetails extends Pick<Settings, 'estimator' | 'polarizedAngle'> {
  location: string
  headingDeg: number | null
  labels: string[]
  pictures: PictureLevels | null
  paths: NumberedPath[]
  /** More than `paths` has, where only the strongest are kept. */
  pathCount: number
}

const REFINED =
  "Thresholds and clusters are those of the paper's method. The refined estimator can find paths outside the delays shown."

export function detailsOf(result: LocationResult): LocationDetails {
  const settings = settingsOf(result.analysis)
  const paths = numberedPaths(result.paths)
  return {
    location: result.take.location,
    headingDeg: result.take.headingDeg,
    estimator: settings.estimator,
    polarizedAngle: settings.polarizedAngle,
    labels: labelsOf([result.take], settings),
    pictures: pictureLevels(result),
    paths,
    pathCount: paths.length,
  }
}

/** The delay profile comes first. */
export function chartsOf({ location, labels, pictures, paths }: LocationDetails): Chart[] {
  return locationCharts(pictures, paths).map((chart) => ({
    ...chart,
    file: `${chart.title} ${location}`,
    title: `${chart.title}, ${location}`,
    labels,
  }))
}

export function pictureBlock(details: LocationDetails, charts = chartsOf(details)): Content {
  const refined = details.pictures && details.estimator === 'refined'
  return charts.length > 0 && [refined && caption(REFINED), figures(charts, charts.length > 1 ? 2 : 1)]
}

export function detailsBody(details: LocationDetails, view: TableView): Content {
  const pictures = pictureBlock(details)
  return [pictures && section('pictures', 'Pictures', pictures), details.paths.length > 0 && pathTable(details, view)]
}
