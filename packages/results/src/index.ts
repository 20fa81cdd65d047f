// Safe in a browser. What reads or writes files is `@polarstream/results/files`.
export { CampaignState, type LocationChange, type StateOptions } from './campaign-state.ts'
export { guardCell, unguardCell } from './cell-text.ts'
export { naturallySorted } from './natural-order.ts'
export type * from './result-set.ts'
export { standingOrder } from './standing-order.ts'
export { summaryTable } from './summary-table.ts'
export { printable } from './terminal-text.ts'
export { notesOf, verdictOf } from './verdict.ts'
