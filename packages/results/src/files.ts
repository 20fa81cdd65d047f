// The part of the results that needs Node.
export { limitHeapGrowth } from './heap-growth.ts'
export { interner, spooling } from './spooled-results.ts'
export { writeResults } from './write-results.ts'
