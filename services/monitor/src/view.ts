import type { TableView } from '@polarstream/report'

/** A view's query. Ids go there and not into the path, where an id such as ".." would not work. */
const KEYS = ['campaign', 'analysis', 'area', 'vehicle', 'location', 'colour', 'show', 'find', 'sort', 'page'] as const

export type View = { [Key in (typeof KEYS)[number]]?: string }

export function viewFrom(query: URLSearchParams): View {
  return Object.fromEntries(KEYS.flatMap((key) => (query.get(key) ? [[key, query.get(key)]] : [])))
}

export function queryFor(view: View): string {
  return KEYS.flatMap((key) => (view[key] === undefined ? [] : `${key}=${encodeURIComponent(view[key])}`)).join('&')
}

/** Another view of the same campaign and analysis. */
export function linkTo({ campaign, analysis }: View, target: View = {}): string {
  return `?${queryFor({ campaign, analysis, ...target })}`
}

/** The view's link holds the order and the page of its table. */
export function tableView(view: View): TableView {
  return { sort: view.sort, page: view.page, linkTo: (change) => `?${queryFor({ ...view, ...change })}` }
}
