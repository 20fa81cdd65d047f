// The part of the results that needs Node.
export { writeResults } from './write-results.ts'
