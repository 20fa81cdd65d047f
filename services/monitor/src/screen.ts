import { type Content, type Html, html, labelsOf, labelTags } from '@polarstream/report'
import type { AnalysisBoard } from './analysis-board.ts'

/** A view in two parts, as the top changes with every sweep and the larger rest only with results. */
export interface Screen {
  title: string
  top: { changedAt: number; render(): Content }
  rest: { changedAt: number; render(): Content }
}

/** A view's name, under the links that lead back from it. */
export function heading(
  board: AnalysisBoard,
  name: string,
  trail: [text: string, link: string][],
  simulated?: boolean,
): Html {
  const sources = (simulated === undefined ? [...board.simulated] : [simulated]).map((own) => ({ simulated: own }))
  const links = trail.map(([text, link]) => html`<a href="${link}">${text}</a> › `)
  return html`${trail.length > 0 && html`<nav class="trail" aria-label="Trail">${links}</nav>`}<h1>${name} ${labelTags(labelsOf(sources, board.settings))}</h1>`
}
