import { keepFiguresDrawn } from '@polarstream/report/figures'
import morphdom from 'morphdom'
import type { Update } from '../src/update.ts'
import { follow } from './follow.ts'

const drawChanged = keepFiguresDrawn()
let following = new AbortController()

/** Changes only what differs, so that scroll positions, focus and selected text stay as they are. */
function patch(region: HTMLElement, markup: string): void {
  morphdom(region, markup, {
    onBeforeElUpdated(shown, next) {
      if (next.dataset.chart && shown.dataset.chart) {
        shown.dataset.chart = next.dataset.chart
        return false
      }
      if (shown === document.activeElement && shown.matches('input')) return false
      return !shown.isEqualNode(next)
    },
  })
}

function apply({ title, query, regions }: Update): void {
  document.title = title
  if (query !== location.search.slice(1)) history.replaceState(null, '', `?${query}${location.hash}`)
  for (const { id, markup } of regions) patch(document.getElementById(id) as HTMLElement, markup)
  drawChanged()
}

function connected(is: boolean): void {
  const status = document.getElementById('connection') as HTMLElement
  const text = is ? 'Connected' : 'No connection. This page may be out of date. Trying again…'
  if (status.textContent !== text) status.textContent = text
  status.className = `badge ${is ? 'good' : 'bad'}`
  document.body.classList.toggle('stale', !is)
}

const stamps = () =>
  [...document.querySelectorAll<HTMLElement>('[data-stamp]')].map(({ dataset }) => dataset.stamp ?? '')

function restart(): void {
  following.abort()
  following = new AbortController()
  // A browser allows six requests to one host, so a tab out of sight gives its own up.
  if (!document.hidden) void follow({ stamps, apply, connected }, following.signal)
}

/** Another order, page or colouring of the same view: the link changes, and the reader keeps their place. */
function adjust(changes: Record<string, string | null>): void {
  const query = new URLSearchParams(location.search)
  for (const [key, value] of Object.entries(changes)) {
    if (value) query.set(key, value)
    else query.delete(key)
  }
  history.replaceState(null, '', `?${query}`)
  restart()
}

document.addEventListener('click', (event) => {
  const link = (event.target as Element).closest<HTMLAnchorElement>('a[data-adjust]')
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return
  event.preventDefault()
  // The rest of the link may predate a choice made a moment ago.
  const wanted = new URLSearchParams(link.search)
  adjust({ sort: wanted.get('sort'), page: wanted.get('page') })
})

document.addEventListener('input', ({ target }) => {
  const control = target as HTMLInputElement | HTMLSelectElement
  // A control without a name lists links to other views.
  if (!control.name) return location.assign(control.value)
  adjust({ [control.name]: control.value, ...(control.name !== 'colour' && { page: null }) })
})

document.addEventListener('visibilitychange', restart)
addEventListener('online', restart)
restart()
