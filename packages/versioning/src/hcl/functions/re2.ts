// A bundle of its own, so that no other command has to read it.
export { RE2JS, RE2JSException, type Matcher } from 're2js';
