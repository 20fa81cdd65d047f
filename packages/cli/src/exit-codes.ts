/** The run did its work, but it left out a location or was not complete. */
export const EXIT_LEFT_OUT = 2
