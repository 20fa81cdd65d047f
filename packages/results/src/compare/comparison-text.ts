import { counted } from '@polarstream/core'
import { aligned, decimal, paragraphs, percent, shortened, withInterval, wrapped } from '../terminal-text.ts'
import { type AreaComparison, figureFormat } from './area-comparison.ts'
import type { Comparison } from './comparison.ts'
import type { PathScore } from './path-score.ts'

/** This many areas fit on a line, beside the column for all areas together. */
const AREAS_A_TABLE = 3

function areaLines({ a, b, figures }: AreaComparison): string[] {
  const title =
    a === null ? `${b} (only in B)` : b === null ? `${a} (only in A)` : a === b ? a : `${a} (A) and ${b} (B)`
  const rows = figures
    .filter((figure) => figure.a.value !== null || figure.b.value !== null)
    .map((figure) => {
      const { label, digits } = figureFormat(figure.key)
      const sides = [figure.a, figure.b].map(({ value, interval }) => withInterval(value, interval, digits))
      return [label, ...sides, decimal(figure.difference, digits)]
    })
  return [...wrapped(`Area ${title}`), ...aligned([['', 'A', 'B', 'B - A'], ...rows])]
}

function scoreRows(truth: boolean): [string, (score: PathScore) => string][] {
  const error = truth ? 'error' : 'difference'
  return [
    ['locations', (score) => String(score.locations)],
    [truth ? 'estimated paths' : 'paths of A', (score) => String(score.estimatedPaths)],
    [truth ? 'true paths' : 'paths of B', (score) => String(score.referencePaths)],
    [truth ? 'found' : "B's that pair with A's", (score) => percent(score.foundShare)],
    [truth ? 'false' : 'paths of A with no match', (score) => percent(score.falseShare)],
    [truth ? 'power of the found' : 'power of matched paths of B', (score) => percent(score.foundPowerShare)],
    [`RMS delay ${error} ns`, (score) => decimal(score.delayErrorNs, 2)],
    [`RMS azimuth ${error}°`, (score) => decimal(score.azimuthErrorDeg, 2)],
    [`RMS elevation ${error}°`, (score) => decimal(score.elevationErrorDeg, 2)],
    [`RMS power ${error} dB`, (score) => decimal(score.powerErrorDb, 2)],
    [`RMS spread ${error}°`, (score) => decimal(score.spreadErrorDeg, 2)],
    [`median path XPR dB${truth ? '' : ', A'}`, (score) => decimal(score.medianPathXprDb, 2)],
    [`median path XPR dB, ${truth ? 'true' : 'B'}`, (score) => decimal(score.referenceMedianPathXprDb, 2)],
  ]
}

function pathTables({ paths, against }: Comparison): string[][] {
  if (!paths) return []
  const columns = paths.areas.length > 1 ? [{ area: 'all', ...paths.all }, ...paths.areas] : paths.areas
  const tables: string[][] = []
  for (let first = 0; first < columns.length; first += AREAS_A_TABLE + 1) {
    const scores = columns.slice(first, first + AREAS_A_TABLE + 1)
    const rows = scoreRows(against === 'true paths').map(([label, read]) => [label, ...scores.map(read)])
    tables.push(aligned([['', ...scores.map(({ area }) => shortened(area, 15))], ...rows]))
  }
  tables[0].unshift('Paths, paired one to one within a chip, 15° of azimuth and 7° of elevation')
  return tables
}

export function comparisonText(comparison: Comparison): string {
  const { a, b, against, simulated, settings, areas, notes } = comparison
  const [leadA, leadB] = against === 'results' ? ['A: ', 'B: '] : ['Results:    ', 'True paths: ']
  const shown = (value: unknown) => shortened(String(value), 30)
  const settingRows = settings.map((setting) => [setting.name, setting.a, setting.b].map(shown))
  return paragraphs([
    [...wrapped(a, leadA), ...wrapped(b, leadB), ...(simulated ? ['This holds simulated data.'] : [])],
    settings.length > 0
      ? [`${counted(settings.length, 'difference')} in the settings`, ...aligned([['', 'A', 'B'], ...settingRows])]
      : [],
    settings.length === 0 && against === 'results' ? ['The settings are the same.'] : [],
    ...areas.map(areaLines),
    areas.length > 0 ? ['[low, high] is a 95% interval over locations.'] : [],
    ...pathTables(comparison),
    notes.flatMap((note) => wrapped(note, '* ')),
  ])
}
