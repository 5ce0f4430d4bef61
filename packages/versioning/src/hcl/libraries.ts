// A bundle of their own, so that no other command has to read them.
export { default as globMatcher } from 'picomatch/posix';
export { RE2JS, RE2JSException, type Matcher } from 're2js';
