// Safe in a browser. What needs Node is `@polarstream/results/files` and `@polarstream/results/compare`.
export { CampaignState, type StateOptions } from './campaign-state.ts'
export { unguardCell } from './cell-text.ts'
export { naturallySorted } from './natural-order.ts'
export type * from './result-set.ts'
export { summaryTable } from './summary-table.ts'
export { printable } from './terminal-text.ts'
export { notesOf, verdictOf } from './verdict.ts'
