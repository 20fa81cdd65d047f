// A folder: its logbook if it has one, or else the largest set of files that are alike, or else all its path lists.
import { statSync } from 'node:fs'
import { dirname, extname, join, relative, resolve } from 'node:path'
import { PolarstreamError } from '@polarstream/core'
import type { Draft, Inspection, Line } from './draft.ts'
import { attempt, type FileOptions, inspectFile } from './inspect-file.ts'
import { inCountingOrder, sum } from './numbers.ts'
import { entriesOf } from './recording/neighbours.ts'

const DEEPEST = 5
const MOST_FILES = 100_000
const MOST_TRIED = 12
const MOST_PATH_LISTS = 200
const NOT_DATA =
  /(?:^|\.)(?:licen[cs]e|readme|notice)\b|\.(?:md|ya?ml|html?|pdf|png|jpe?g|svg|py|m|ipynb|sigmf-data|msi)$|^~\$/i
const TABLE = /\.(?:[ct]sv|xlsx)$/i

interface Found {
  path: string
  bytes: number
}

function filesIn(folder: string, found: Found[] = [], depth = 0): Found[] {
  const entries = entriesOf(folder).sort(inCountingOrder)
  // The results of an earlier run are no input.
  if (depth > 0 && entries.includes('report.html')) return found
  for (const entry of entries.filter((name) => !NOT_DATA.test(name))) {
    const path = join(folder, entry)
    const status = statSync(path, { throwIfNoEntry: false })
    if (status?.isFile() && found.length < MOST_FILES) found.push({ path, bytes: status.size })
    else if (status?.isDirectory() && depth < DEEPEST) filesIn(path, found, depth + 1)
  }
  return found
}

/** Files of one ending, those with the most bytes first. */
function groupsOf(files: Found[]): Found[][] {
  const groups = new Map<string, Found[]>()
  for (const file of files) if (!groups.get(extname(file.path))?.push(file)) groups.set(extname(file.path), [file])
  const bytes = (group: Found[]) => sum(group.map((file) => file.bytes))
  return [...groups.values()].sort((a, b) => bytes(b) - bytes(a))
}

/** The first file of each form of name, with the forms that hold the most bytes first. */
function typicalOf(group: Found[]): string[] {
  const forms = new Map<string, Found>()
  for (const { path, bytes } of group) {
    const form = path.replace(/\d+/g, '0')
    const known = forms.get(form)
    forms.set(form, { path: known?.path ?? path, bytes: (known?.bytes ?? 0) + bytes })
  }
  return [...forms.values()].sort((a, b) => b.bytes - a.bytes).map(({ path }) => path)
}

/** Each list gets an area and a prefix for its ids, since their receivers often have the same numbers. */
function joinedLists(lists: { name: string; lines: Line[] }[]): Line[][] {
  if (lists.length === 1) return [lists[0].lines]
  return lists.map(({ name, lines }) => {
    const id = name.replace(/\{\w+\}_?/, '').slice(-120)
    const hasOwnId = lines.some(({ key }) => key === 'id')
    const [file, ...rest] = lines.map((line) => (line.key === 'id' ? { ...line, value: id } : line))
    return hasOwnId ? [file, ...rest] : [file, { key: 'idPrefix', value: `${id}-` }, ...rest]
  })
}

async function allPathLists(folder: string, files: Found[], options: FileOptions) {
  const lists = []
  const covered = new Set<string>()
  for (const { path } of files.slice(0, MOST_PATH_LISTS)) {
    const inspection = covered.has(path)
      ? undefined
      : await attempt(inspectFile(path, { ...options, candidates: [path] }))
    if (!inspection || inspection instanceof PolarstreamError || typeof inspection.draft === 'string') continue
    const [lines] = inspection.draft.pathLists ?? []
    if (!lines) continue
    lists.push({ name: relative(folder, path).replace(/\.\w+$/, ''), lines })
    for (const each of inspection.covered ?? []) covered.add(each)
  }
  return { pathLists: joinedLists(lists), covered: [...covered] }
}

export async function inspectFolder(given: string, options: FileOptions): Promise<Inspection> {
  const folder = resolve(given)
  const files = filesIn(folder)
  const groups = groupsOf(files)
  const tables = files.filter(({ path }) => TABLE.test(path) && dirname(path) === folder)
  const tries = [
    ...typicalOf(tables)
      .slice(0, 4)
      .map((path) => ({ path, group: [], onlyLogbook: true })),
    ...groups
      .flatMap((group) =>
        typicalOf(group)
          .slice(0, 4)
          .map((path) => ({ path, group, onlyLogbook: false })),
      )
      .slice(0, MOST_TRIED),
  ]
  const reasons = new Set<string>()
  for (const { path, group, onlyLogbook } of tries) {
    const inspection = await attempt(
      inspectFile(path, { ...options, candidates: onlyLogbook ? [path] : group.map((file) => file.path) }),
    )
    if (inspection instanceof PolarstreamError || typeof inspection.draft === 'string') {
      reasons.add(inspection instanceof PolarstreamError ? inspection.message : `${path}: ${inspection.draft}`)
      continue
    }
    let draft: Draft = inspection.draft
    let { covered = [] } = inspection
    const isLogbook = draft.locations !== undefined && !Array.isArray(draft.locations)
    if (onlyLogbook && !isLogbook) continue
    if (draft.pathLists && group.length > 1) {
      const all = await allPathLists(folder, group, options)
      ;[draft, covered] = [{ ...draft, pathLists: all.pathLists }, all.covered]
    }
    const known = new Set(covered)
    const others = isLogbook
      ? []
      : files.filter((file) => !known.has(file.path)).map((file) => relative(folder, file.path))
    const rest =
      others.length > 0
        ? [
            '',
            `Not in the draft: ${others.slice(0, 8).join(', ')}${others.length > 8 ? ` and ${others.length - 8} more` : ''}`,
          ]
        : []
    const head = `${given}: a folder of ${files.length} data ${files.length === 1 ? 'file' : 'files'}. The draft is based on this one:`
    return { listing: [head, '', ...inspection.listing, ...rest], draft, top: folder }
  }
  const why =
    files.length === 0
      ? 'it holds no data file'
      : `none of its files gives a draft:\n${[...reasons]
          .slice(0, 3)
          .map((reason) => `  ${reason}`)
          .join('\n')}`
  throw new PolarstreamError('FILE_UNSUPPORTED', `${given}: ${why}`)
}
