export { takeMessages } from './take-messages.ts'
