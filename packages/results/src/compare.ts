// Needs Node. Apart from ./files.ts, so that writing results does not load the readers.
export { compareResults } from './compare/comparison.ts'
export { comparisonText } from './compare/comparison-text.ts'
export { jsonText } from './json-text.ts'
