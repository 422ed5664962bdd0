export { ChangeChecker } from './checker/change-checker.js';
export { isChanged, markChanged, snapshot } from './checker/functions.js';
export { withChangeChecker } from './checker/mixin.js';
export { ChangeCheckError, type ChangeCheckErrorCode } from './values/errors.js';
export type { Options } from './values/options.js';
export type { Path, Pattern } from './values/path-types.js';
