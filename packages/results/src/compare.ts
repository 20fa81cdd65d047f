// This needs Node. It is separate from ./files.ts, so that writing results does not load the file readers.
export { compareResults } from './compare/comparison.ts'
export { comparisonText } from './compare/comparison-text.ts'
export { jsonText } from './json-text.ts'
