// What the server and the page agree on.

/** The longest that the server holds a request for an update before it answers 204, "nothing new". */
export const HOLD_MS = 8000

export interface Update {
  title: string
  /** The view's query with its campaign and analysis filled in, so that the address bar is a lasting link. */
  query: string
  /** The parts of the page that have changed; each replaces the element of its id. */
  regions: { id: string; markup: string }[]
}
