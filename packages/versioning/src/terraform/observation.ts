import { listSome, groupBy } from '@cadastre/ground';
import type { Reason } from '../reason';

/** A reason, with what is needed to say it only once. */
export interface Observation extends Reason {
  /** The part of the module that it is about. Declarations and evaluation may both speak of one. */
  topic?: string;
  /** Those that share this are one change, seen in several places. By default, those that read alike are. */
  change?: string;
  /** The caller in words. */
  who?: string;
}

export function about(topic: string, reason: Reason, change?: string): Observation {
  return { ...reason, topic, change };
}

/** An address as the module that declares it knows it. */
export function withoutCalls(address: string): string {
  return address.replace(/^(module\.[^./ ]+\.)+(?=[^./ ]+\.)/, '');
}

/** One voice for each topic. Where both find a break, the declarations say what it is and evaluation says whose. */
export function reconcile(declared: readonly Observation[], shown: readonly Observation[]): Observation[] {
  const isMajor = ({ bump }: Observation): boolean => bump === 'major';
  const [declaredOf, shownOf] = [groupBy(declared, ({ topic }) => topic), groupBy(shown, ({ topic }) => topic)];
  return [...new Set([...declaredOf.keys(), ...shownOf.keys()])].flatMap((topic) => {
    const [said, seen] = [declaredOf.get(topic) ?? [], shownOf.get(topic) ?? []];
    const [saidBreak, seenBreak] = [said.find(isMajor), seen.find(isMajor)];
    if (saidBreak && seenBreak?.who) {
      const { who, caller } = seenBreak;
      return said.map((each) =>
        each === saidBreak ? { ...each, message: `${each.message}; this breaks ${who}`, caller } : each,
      );
    }
    if (saidBreak || seenBreak) return saidBreak ? said : seen.filter(isMajor);
    const isOutdone = ({ bump }: Observation): boolean => seen.some((each) => each.bump === bump && each.review);
    return [...said.filter((each) => each.review || !isOutdone(each)), ...seen];
  });
}

/** Each change once, with the other places that it shows in. `folder` is the published module that it was seen in. */
export function summarise(all: readonly (Observation & { folder: string })[]): Reason[] {
  const changeOf = ({ bump, review, change, subject, message }: Observation): string =>
    [bump, review, change ?? withoutCalls(subject) + message.slice(subject.length)].join('\n');
  const placed = (folder: string, text: string): string => (folder === '.' ? text : `${folder}: ${text}`);
  return [...groupBy(all, changeOf).values()].flatMap((group) => {
    const [first] = group.toSorted(
      (a, b) => Number(a.subject !== withoutCalls(a.subject)) - Number(b.subject !== withoutCalls(b.subject)),
    );
    if (!first) return [];
    const subject = placed(first.folder, first.subject);
    const others = new Set(group.map((each) => placed(each.folder, each.subject)));
    others.delete(subject);
    const likewise = others.size > 0 ? `; likewise ${listSome([...others], 3)}` : '';
    const { bump, review, caller } = first;
    return {
      bump,
      subject,
      message: placed(first.folder, first.message) + likewise,
      review,
      ...(caller && { caller }),
    };
  });
}
