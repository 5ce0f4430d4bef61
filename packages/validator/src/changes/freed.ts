import { overlaps } from '@cadastre/cidr';
import { errorAt, type Finding } from '@cadastre/ground';
import { occupantsOf, wasOnRecord, type Freed, type Merged, type Registry } from '@cadastre/registry';

/** What was only on record has had no quarantine, so reviewers get to approve its freeing on its own. */
export function checkFreedSpace(head: Registry, merged: Merged, freed: readonly Freed[]): Finding[] {
  const records = freed.filter(wasOnRecord);
  if (records.length === 0) return [];
  return occupantsOf(head).flatMap(({ kind, subject, scope, cidr }) => {
    if (kind === 'reserved' || kind === 'existing' || !merged.isNew(subject)) return [];
    const range = records.find((record) => record.scope === scope && overlaps(record.cidr, cidr));
    if (!range) return [];
    const message = `${subject.id} asks for ${cidr.text}, but this same change frees ${range.cidr.text} of ${range.id}; merge the freeing first and ask afterwards, or choose another block`;
    return [errorAt('freed-space', subject, message, 'cidr')];
  });
}
