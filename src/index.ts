export { XbinError } from './support/errors.js';
