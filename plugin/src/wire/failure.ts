/** A fault in what the command was given. Its message says all that there is to say, so no stack is shown. */
export class Failure extends Error {}
