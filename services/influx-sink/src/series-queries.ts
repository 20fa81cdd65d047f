// The InfluxQL by which the sink reads and deletes its own series.
import { keyOf } from '@polarstream/core'
import type { AnsweredSeries } from './database.ts'
import type { SeriesName } from './series.ts'
import { tagValue } from './tag-value.ts'

export interface StoredRow {
  timeNs: string
  /** Only the first row of a series has one. */
  digest: string | null
}

type Tag = [key: string, id: string]

const matching = ([key, id]: Tag): string => `"${key}" = '${tagValue(id).replaceAll("'", "\\'")}'`

export const deletion = ({ measurement, tags }: SeriesName): string =>
  `DELETE FROM "${measurement}" WHERE ${Object.entries(tags).map(matching).join(' AND ')}`

/** Series that differ only in their last tag, which is the location or the area. */
interface Group {
  measurement: string
  sharedTags: Tag[]
  members: { lastTag: Tag | undefined; index: number }[]
}

function groupsOf(series: SeriesName[]): Group[] {
  const groups = new Map<string, Group>()
  series.forEach(({ measurement, tags }, index) => {
    const sharedTags = Object.entries(tags)
    const lastTag = sharedTags.pop()
    const key = keyOf(measurement, ...sharedTags.flat())
    const group = groups.get(key) ?? { measurement, sharedTags, members: [] }
    group.members.push({ lastTag, index })
    groups.set(key, group)
  })
  return [...groups.values()]
}

/**
 * The conditions name only tags and times. A condition on the field `current` would make InfluxDB visit every series of
 * the measurement, and the time to fill a database would then grow with the square of its size.
 */
function statementOf({ measurement, sharedTags, members }: Group, mostRows: number | undefined): string {
  const lastTags = members.flatMap(({ lastTag }) => (lastTag ? [lastTag] : []))
  const conditions = [
    ...sharedTags.map(matching),
    ...(lastTags.length > 0 ? [`(${lastTags.map(matching).join(' OR ')})`] : []),
    ...(mostRows === undefined ? [] : [`time < ${mostRows}s`]),
  ]
  const where = conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : ''
  return `SELECT "current", "digest" FROM "${measurement}"${where} GROUP BY *`
}

/** The statements that read the current rows of many series, and a function that sorts their answers by series. */
export function currentRowsQuery(series: SeriesName[], mostRows?: number) {
  const groups = groupsOf(series)
  return {
    statements: groups.map((group) => statementOf(group, mostRows)),
    rowsIn(answers: AnsweredSeries[][]): StoredRow[][] {
      const rows: StoredRow[][] = []
      groups.forEach(({ members }, at) => {
        for (const { lastTag, index } of members) {
          rows[index] = answers[at]
            .filter(({ tags }) => !lastTag || tags?.[lastTag[0]] === tagValue(lastTag[1]))
            .flatMap(({ values }) => values.filter(([, current]) => current === true))
            .map(([timeNs, , digest]) => ({ timeNs: String(timeNs), digest: digest as string | null }))
        }
      })
      return rows
    },
  }
}
