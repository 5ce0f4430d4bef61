package rules.headroom_test

import data.fixtures_test as fixtures
import data.rules.headroom

test_fails_low_share if {
	given := fixtures.prod({"headroom": {"percent": 26}}, {})
	fixtures.subjects(headroom.findings) == ["corp"] with input as given
}

test_fails_few_addresses if {
	given := fixtures.prod({"headroom": {"addresses": 16385}}, {})
	fixtures.subjects(headroom.findings) == ["corp"] with input as given
}

test_passes_enough if {
	given := fixtures.prod({"headroom": {"percent": 25, "addresses": 16384}}, {})
	fixtures.subjects(headroom.findings) == [] with input as given
}

test_passes_parent_pool if {
	parts := {"pools": [object.union(fixtures.pool, {"leaf": false})]}
	given := fixtures.prod({"headroom": {"percent": 26}}, parts)
	fixtures.subjects(headroom.findings) == [] with input as given
}
