/** Why a push stopped. Its message is in our own words, because SSM's may quote a value. */
export class PushFailure extends Error {
  /** The parameter, or the path, that it stopped at. */
  readonly parameter: string;

  constructor(parameter: string, message: string) {
    super(message);
    this.parameter = parameter;
  }
}

/** SSM answered no, so the request is known to have changed nothing. */
export class Refusal extends PushFailure {}

/** Someone else is changing the path, or has changed it. */
export class Conflict extends PushFailure {}
