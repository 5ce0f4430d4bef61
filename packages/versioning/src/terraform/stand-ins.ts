// Network modules count their subnets by the region's zones, so without some nothing in them could be evaluated.
import { sequence, type Value } from '../hcl/value';

const zones = (prefix: string, suffixes: string): Value =>
  sequence(
    'list',
    [...suffixes].map((suffix) => prefix + suffix),
  );

const STAND_INS = new Map([
  [
    'aws_availability_zones',
    new Map([
      ['names', zones('us-east-1', 'abcdef')],
      ['zone_ids', zones('use1-az', '123456')],
    ]),
  ],
  ['google_compute_zones', new Map([['names', zones('us-central1-', 'abcf')]])],
]);

/** The attributes of a type of data source that are taken as they are in one large region. */
export function standInsOf(type: string): ((attribute: string) => Value | undefined) | undefined {
  const attributes = STAND_INS.get(type);
  return attributes && ((name) => attributes.get(name));
}
