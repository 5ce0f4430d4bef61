package rules.min_zones_test

import data.fixtures_test as fixtures
import data.rules.min_zones

test_fails_too_few if {
	given := fixtures.prod({"min_zones": {"zones": 3}}, {})
	fixtures.subjects(min_zones.findings) == ["a/r/web"] with input as given
}

test_passes_enough if {
	given := fixtures.prod({"min_zones": {"zones": 2}}, {})
	fixtures.subjects(min_zones.findings) == [] with input as given
}

test_passes_reservation if {
	parts := {"entries": [object.union(fixtures.vpc, {"kind": "reservation"})]}
	given := fixtures.prod({"min_zones": {"zones": 3}}, parts)
	fixtures.subjects(min_zones.findings) == [] with input as given
}
