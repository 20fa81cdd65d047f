export { Bus } from './bus.ts'
export { isOutage, outlast } from './outage.ts'
export { Publisher } from './publisher.ts'
export type { WholeMessage } from './routing.ts'
