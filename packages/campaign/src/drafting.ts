// What `inspect` shares with the reader of campaign files, so that the two agree.
export { BLANK } from './file/blanks.ts'
export {
  describeFrequencies,
  type FrequencyVector,
  findFrequencyVector,
  unevenComplaint,
} from './recording/frequency-vector.ts'
