export { Aggregator } from './aggregator.ts'
