import { absent, type Content, type Html, html } from '@polarstream/report'
import type { AnalysisState } from './analysis-state.ts'
import { areaScreen } from './area-screen.ts'
import { campaignScreen, vanScreen } from './campaign-screen.ts'
import { select } from './controls.ts'
import { deadLetterList } from './dead-letter-list.ts'
import { locationScreen } from './location-screen.ts'
import type { MonitorState } from './monitor-state.ts'
import type { Screen } from './screen.ts'
import { linkTo, queryFor, type View } from './view.ts'

interface Region {
  id: string
  /** Changes whenever the markup may have changed, and is cheap to compute. */
  stamp: string
  render(): Html
}

interface Page {
  title: string
  query: string
  regions: Region[]
}

function bar(state: MonitorState, view: View, shown: AnalysisState | undefined): Content {
  const { campaign, analysis, area, vehicle, location } = view
  const picker = (label: string, names: string[], chosen: string | undefined, linkFor: (name: string) => string) => {
    const all = chosen === undefined || names.includes(chosen) ? names : [chosen, ...names]
    const choices = all.map((text) => ({ value: linkFor(text), text }))
    return names.length > 0 && select(label, choices, chosen && linkFor(chosen))
  }
  return [
    html`<a class="brand" href="${shown ? linkTo(view) : './'}">polarstream</a>`,
    picker('Campaign', state.campaignNames(), campaign, (name) => linkTo({ campaign: name })),
    // The view keeps its area or location, so that the user can compare two analyses of it.
    picker('Analysis', state.analysisNames(campaign ?? ''), analysis, (name) =>
      linkTo({ campaign, analysis: name }, { area, vehicle, location }),
    ),
    shown && html`<a href="report${linkTo(view)}">Report</a>`,
  ]
}

function screenOf(shown: AnalysisState | undefined, view: View): Screen {
  if (shown) {
    if (view.location) return locationScreen(shown, view, view.location)
    if (view.area) return areaScreen(shown, view, view.area)
    return view.vehicle ? vanScreen(shown, view, view.vehicle) : campaignScreen(shown, view)
  }
  const wanted = [
    view.campaign && ` of campaign "${view.campaign}"`,
    view.analysis && ` under analysis "${view.analysis}"`,
  ]
  return {
    title: 'Waiting for data',
    top: { changedAt: 0, render: () => html`<h1>Waiting for data</h1>` },
    body: {
      changedAt: 0,
      render: () => absent(['Nothing', wanted, ' has arrived yet. This page updates when the first sweep arrives.']),
    },
  }
}

export function pageOf(state: MonitorState, asked: View): Page {
  const shown = state.find(asked.campaign, asked.analysis)
  const view = shown ? { ...asked, campaign: shown.campaign, analysis: shown.name } : asked
  const { title, top, body } = screenOf(shown, view)
  const { open, changedAt } = state.deadLetters
  const letters = { changedAt, render: () => !view.area && deadLetterList(open, view) }
  const parts = { bar: { changedAt: state.listedAt, render: () => bar(state, view, shown) }, top, letters, body }
  const regions = Object.entries(parts).map(([id, { changedAt, render }]): Region => {
    const stamp = [state.runId, id, shown ? changedAt : `none${changedAt}`].join('.')
    return { id, stamp, render: () => html`<div id="${id}" data-stamp="${stamp}">${render()}</div>` }
  })
  return { title: `${title} · polarstream`, query: queryFor(view), regions }
}

export function renderPage({ title, regions }: Page): string {
  const [first, ...others] = regions.map(({ render }) => render())
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title><link rel="icon" href="data:,"><link rel="stylesheet" href="monitor.css"><script src="monitor.js" defer></script></head>
<body><header>${first}<span id="connection" role="status"></span></header><main>${others}</main></body></html>
`.text
}
