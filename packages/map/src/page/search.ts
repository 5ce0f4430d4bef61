import { overlaps, parseAddressOrCidr } from '@cadastre/cidr';
import { byAddress, type Parcel, type Tree } from './tree';

/** By address or CIDR, outermost first and down to the subnet; otherwise by words in the name, team or account. */
export function search({ all }: Tree, query: string): Parcel[] {
  const { cidr } = parseAddressOrCidr(query);
  const parcels = [...all.values()].filter(({ kind }) => kind !== 'scope');
  if (cidr) {
    const touches = ({ cidrs }: Parcel): boolean => cidrs.some((range) => overlaps(range, cidr));
    const found = parcels.filter(touches);
    const subnets = found
      .filter(
        ({ entry, cidrs }) =>
          entry && entry.kind !== 'reservation' && cidrs.some(({ prefix }) => prefix <= cidr.prefix),
      )
      .flatMap(({ children }) => children.filter(touches));
    return byAddress([...found, ...subnets]);
  }
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  return parcels.filter(({ id, cidrs, note, entry }) => {
    const text = [
      id,
      note,
      entry?.account.owner,
      entry?.account.awsId,
      entry?.awsId,
      entry?.tags.Name,
      ...cidrs.map((range) => range.text),
    ]
      .join(' ')
      .toLowerCase();
    return words.every((word) => text.includes(word));
  });
}
