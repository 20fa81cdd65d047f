export { estimateRefined } from './estimate.ts'
