export { publishExclusion } from './exclude.ts'
export { collectResults, type ExportOptions } from './export.ts'
export { notStored } from './not-stored.ts'
