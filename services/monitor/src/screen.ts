import { type Content, type Html, html, labelsOf, labelTags } from '@polarstream/report'
import type { AnalysisState } from './analysis-state.ts'

/** A view has two parts, because its top changes with every sweep and its larger body only with results. */
export interface Screen {
  title: string
  top: { changedAt: number; render(): Content }
  body: { changedAt: number; render(): Content }
}

/** A view's name, under the links that lead back from it. */
export function heading(
  state: AnalysisState,
  name: string,
  trail: [text: string, link: string][],
  simulated?: boolean,
): Html {
  const sources = (simulated === undefined ? [...state.simulated] : [simulated]).map((own) => ({ simulated: own }))
  const links = trail.map(([text, link]) => html`<a href="${link}">${text}</a> › `)
  return html`${trail.length > 0 && html`<nav class="trail" aria-label="Trail">${links}</nav>`}<h1>${name} ${labelTags(labelsOf(sources, state.settings))}</h1>`
}
