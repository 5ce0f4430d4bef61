import { chmodSync, readdirSync, statSync } from 'node:fs';
import { Scratch } from '@testing';
import { describe, expect, it } from 'vitest';
import { textFiles } from '../src';
import { writeFiles } from '../src/disk';

describe('writing', () => {
  it('changes nothing if one file cannot be written', () => {
    const scratch = new Scratch({ a: 'old', blocker: '' });
    expect(() => writeFiles(scratch.dir, textFiles({ a: 'new', 'blocker/b': 'new' }))).toThrow('could not write');
    expect([scratch.read('a'), readdirSync(scratch.dir)]).toEqual(['old', ['a', 'blocker']]);
  });

  it('refuses a file that changed since it was read', () => {
    const scratch = new Scratch({ a: 'theirs' });
    expect(() => writeFiles(scratch.dir, textFiles({ a: 'new' }), textFiles({ a: 'old' }))).toThrow('changed while');
    expect(scratch.read('a')).toBe('theirs');
  });

  it('keeps the mode', () => {
    const scratch = new Scratch({ a: 'old' });
    chmodSync(scratch.path('a'), 0o600);
    writeFiles(scratch.dir, textFiles({ a: 'new' }));
    expect(statSync(scratch.path('a')).mode & 0o777).toBe(0o600);
  });
});
