import { buildDashboard } from './dashboard.ts'
import { areaPage } from './pages/area.ts'
import { campaignPage } from './pages/campaign.ts'
import { comparisonPage } from './pages/comparison.ts'
import { healthPage } from './pages/health.ts'
import { locationPage } from './pages/location.ts'
import { mapsPage } from './pages/maps.ts'

export const GENERATED_FOLDER = new URL('../generated/', import.meta.url)

/** The text of each dashboard, by file name. */
export function dashboardFiles(): Record<string, string> {
  const pages = [campaignPage(), mapsPage(), areaPage(), locationPage(), comparisonPage(), healthPage()]
  return Object.fromEntries(
    pages.map((page) => [`${page.name}.json`, `${JSON.stringify(buildDashboard(page, pages), null, 2)}\n`]),
  )
}
