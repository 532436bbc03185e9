import { InputError } from '../core/errors.js';

/**
 * A refusal made only of the client's own words and of names that it has been shown. It is sent as it is:
 * hiding a part of what the client wrote would tell it that it had guessed a secret.
 */
export class RequestError extends InputError {}
