// The build makes this file a bundle of its own, loaded only by commands that reach GitHub.
export { Octokit } from 'octokit';
